#include "heminode/kernel/walk.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace heminode::internal {

Walk::Walk(const Circuit& circuit, const Scheme& scheme, int32_t width)
    : gates(scheme.membrane, scheme.dt_ms),
      passive(static_cast<float>(2 * scheme.membrane.capacitance / scheme.dt_ms +
                                 scheme.membrane.g_leak)),
      leak_inflow(static_cast<float>(scheme.membrane.g_leak *
                                     (scheme.membrane.v_leak - scheme.membrane.v_na))),
      v_na(static_cast<float>(scheme.membrane.v_na)),
      places(circuit.compartments.size()) {
  inertia = static_cast<float>(passive - scheme.membrane.g_leak);

  const std::vector<Compartment>& compartments = circuit.compartments;
  std::vector<int32_t> next_child(compartments.size(), -1);
  std::vector<int32_t> next_sibling(compartments.size(), -1);
  for (auto i = static_cast<int32_t>(compartments.size()) - 1; i > 0; --i) {
    next_sibling[i] = next_child[compartments[i].parent];
    next_child[compartments[i].parent] = i;
  }

  const auto ascend = [&](int32_t i) {
    const Compartment& own = compartments[i];
    stretches.back().up.push_back({places[i], places[own.parent],
                                   static_cast<float>(own.link / own.weight),
                                   static_cast<float>(own.link / compartments[own.parent].weight)});
  };
  const uint32_t spacing = kFields * width;
  std::vector<int32_t> middle_row(compartments.size());
  std::vector<int32_t> depths;  // In the order of the walk.
  for (int32_t i = 0; i >= 0;) {
    places[i] = depths.size() * spacing;
    if (stretches.empty() || stretches.back().down.size() == Stretch::kMostCompartments) {
      stretches.push_back({.place = places[i]});
    }
    const Compartment& own = compartments[i];
    depths.push_back(i == 0 ? 0 : depths[places[own.parent] / spacing] + 1);
    // A last child takes over its parent's row, so even a long chain needs few.
    const int32_t parent_row = i == 0 ? 0 : middle_row[own.parent];
    middle_row[i] = parent_row + (i == 0 || next_sibling[i] >= 0 ? 1 : 0);
    middle_rows = std::max(middle_rows, middle_row[i] + 1);
    stretches.back().down.push_back({static_cast<uint32_t>(middle_row[i] * width),
                                     static_cast<uint32_t>(parent_row * width),
                                     i == 0 ? 0 : static_cast<float>(own.link / own.weight)});
    if (own.current != 0 || own.noise > 0) {
      stretches.back().drives.push_back(
          {places[i], static_cast<float>(own.current / own.weight) + leak_inflow,
           static_cast<float>(std::sqrt(2 * own.noise / scheme.dt_ms) / own.weight)});
    }
    if (next_child[i] >= 0) {
      i = next_child[i];
      continue;
    }
    for (; i > 0 && next_sibling[i] < 0; i = compartments[i].parent) ascend(i);
    if (i > 0) ascend(i);
    i = next_sibling[i];
  }
  // Compartments of one depth do not wait for each other.
  for (Stretch& stretch : stretches) {
    std::ranges::sort(stretch.up, {}, [&](const Ascent& link) {
      return std::pair(-depths[link.place / spacing], link.place);
    });
  }
}

}  // namespace heminode::internal
