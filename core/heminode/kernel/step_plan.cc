#include "heminode/kernel/step_plan.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace heminode::internal {

StepPlan::StepPlan(const Circuit& circuit, const Scheme& scheme, int32_t width)
    : gates(scheme.membrane, scheme.dt_ms),
      passive(static_cast<float>(2 * scheme.membrane.capacitance / scheme.dt_ms +
                                 scheme.membrane.g_leak)),
      leak_inflow(static_cast<float>(scheme.membrane.g_leak *
                                     (scheme.membrane.v_leak - scheme.membrane.v_na))),
      v_na(static_cast<float>(scheme.membrane.v_na)),
      offsets(circuit.compartments.size()) {
  inertia = static_cast<float>(passive - scheme.membrane.g_leak);

  const std::vector<Compartment>& compartments = circuit.compartments;
  std::vector<int32_t> next_child(compartments.size(), -1);
  std::vector<int32_t> next_sibling(compartments.size(), -1);
  for (auto i = static_cast<int32_t>(compartments.size()) - 1; i > 0; --i) {
    next_sibling[i] = next_child[compartments[i].parent];
    next_child[compartments[i].parent] = i;
  }

  const auto add_up_link = [&](int32_t i) {
    const Compartment& own = compartments[i];
    chunks.back().up.push_back({offsets[i], offsets[own.parent],
                                static_cast<float>(own.link / own.weight),
                                static_cast<float>(own.link / compartments[own.parent].weight)});
  };
  const uint32_t spacing = kFields * width;
  std::vector<int32_t> midstep_row(compartments.size());
  std::vector<int32_t> depths;  // In depth-first order.
  for (int32_t i = 0; i >= 0;) {
    offsets[i] = depths.size() * spacing;
    if (chunks.empty() || chunks.back().down.size() == Chunk::kMaxCompartments) {
      chunks.push_back({.offset = offsets[i]});
    }
    const Compartment& own = compartments[i];
    depths.push_back(i == 0 ? 0 : depths[offsets[own.parent] / spacing] + 1);
    // A last child reuses its parent's row, so even a long chain needs few rows.
    const int32_t parent_row = i == 0 ? 0 : midstep_row[own.parent];
    midstep_row[i] = parent_row + (i == 0 || next_sibling[i] >= 0 ? 1 : 0);
    midstep_rows = std::max(midstep_rows, midstep_row[i] + 1);
    chunks.back().down.push_back({static_cast<uint32_t>(midstep_row[i] * width),
                                  static_cast<uint32_t>(parent_row * width),
                                  i == 0 ? 0 : static_cast<float>(own.link / own.weight)});
    if (own.current != 0 || own.noise > 0) {
      chunks.back().drives.push_back(
          {offsets[i], static_cast<float>(own.current / own.weight) + leak_inflow,
           static_cast<float>(std::sqrt(2 * own.noise / scheme.dt_ms) / own.weight)});
    }
    if (!circuit.gains.empty() && circuit.gains[i] != 0) {
      chunks.back().gains.push_back(
          {offsets[i], static_cast<float>(circuit.gains[i] / own.weight)});
    }
    if (next_child[i] >= 0) {
      i = next_child[i];
      continue;
    }
    for (; i > 0 && next_sibling[i] < 0; i = compartments[i].parent) add_up_link(i);
    if (i > 0) add_up_link(i);
    i = next_sibling[i];
  }
  // Compartments of the same depth do not depend on each other, so the CPU can overlap them.
  for (Chunk& chunk : chunks) {
    std::ranges::sort(chunk.up, {}, [&](const UpLink& link) {
      return std::pair(-depths[link.offset / spacing], link.offset);
    });
  }
}

}  // namespace heminode::internal
