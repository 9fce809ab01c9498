#include "heminode/kernel/step_plan.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "heminode/kernel/lanes.h"

namespace heminode::internal {
namespace {

bool HasDrive(const Compartment& own) { return own.current != 0 || own.noise > 0; }
bool HasGain(const Circuit& circuit, size_t i) {
  return !circuit.gains.empty() && circuit.gains[i] != 0;
}

// Making a table takes as long as a short simulation, so each thread keeps its latest one.
std::shared_ptr<const GateTable> GateTableFor(const Scheme& scheme) {
  thread_local std::shared_ptr<const GateTable> latest;
  const bool needs_pairs = LanesInVector() == 8;
  if (latest == nullptr || latest->membrane != scheme.membrane || latest->dt_ms != scheme.dt_ms ||
      (needs_pairs && latest->by_pair.empty())) {
    auto table = std::make_shared<GateTable>(scheme.membrane, scheme.dt_ms);
    if (needs_pairs) table->AddPairs();
    latest = std::move(table);
  }
  return latest;
}

}  // namespace

std::string WiringOf(const Circuit& circuit) {
  std::string wiring;
  for (size_t i = 0; i < circuit.compartments.size(); ++i) {
    const Compartment& own = circuit.compartments[i];
    AppendBytes(wiring, 4 * own.parent + (HasDrive(own) ? 2 : 0) + (HasGain(circuit, i) ? 1 : 0));
  }
  return wiring;
}

StepPlan::StepPlan(const Circuit& circuit, const Scheme& scheme, int32_t width)
    : gates_owner(GateTableFor(scheme)),
      gates(*gates_owner),
      inertia(static_cast<float>(InertiaOf(scheme.membrane, scheme.dt_ms))),
      leak(static_cast<float>(scheme.membrane.g_leak)),
      damped_conductance(static_cast<float>(DampedConductanceOf(scheme.membrane, scheme.dt_ms))),
      leak_inflow(static_cast<float>(scheme.membrane.g_leak *
                                     (scheme.membrane.v_leak - scheme.membrane.v_na))),
      v_na(static_cast<float>(scheme.membrane.v_na)),
      stimulated(std::ranges::any_of(circuit.gains, [](double gain) { return gain != 0; })),
      offsets(circuit.compartments.size()) {
  const std::vector<Compartment>& compartments = circuit.compartments;
  std::vector<int32_t> next_child(compartments.size(), -1);
  std::vector<int32_t> next_sibling(compartments.size(), -1);
  for (auto i = static_cast<int32_t>(compartments.size()) - 1; i > 0; --i) {
    next_sibling[i] = next_child[compartments[i].parent];
    next_child[compartments[i].parent] = i;
  }

  const auto add_constant = [&](int32_t i, Quantity quantity) {
    const auto offset = static_cast<uint32_t>(sources_.size() * width);
    return Constant{ValueOf(circuit, sources_.emplace_back(Source{i, quantity})), offset};
  };
  std::vector<Constant> links(compartments.size());
  const auto add_up_link = [&](int32_t i) {
    chunks.back().up.push_back(
        {offsets[i], offsets[compartments[i].parent], links[i], add_constant(i, kLinkAtParent)});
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
    links[i] = add_constant(i, kLink);
    chunks.back().down.push_back({static_cast<uint32_t>(midstep_row[i] * width),
                                  static_cast<uint32_t>(parent_row * width), links[i]});
    if (HasDrive(own) || HasGain(circuit, i)) {
      chunks.back().drives.push_back({offsets[i], add_constant(i, kMean), add_constant(i, kNoiseSd),
                                      stimulated ? add_constant(i, kGain) : Constant{}});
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

std::vector<float> StepPlan::ConstantsOf(const Circuit& circuit) const {
  std::vector<float> values(sources_.size());
  std::ranges::transform(sources_, values.begin(),
                         [&](Source source) { return ValueOf(circuit, source); });
  return values;
}

float StepPlan::ValueOf(const Circuit& circuit, Source source) const {
  const Compartment& own = circuit.compartments[source.compartment];
  switch (source.quantity) {
    case kLink:
      return own.parent < 0 ? 0 : static_cast<float>(own.link / own.weight);
    case kLinkAtParent:
      return static_cast<float>(own.link / circuit.compartments[own.parent].weight);
    case kMean:
      return static_cast<float>(own.current / own.weight) + leak_inflow;
    case kNoiseSd:
      return static_cast<float>(std::sqrt(2 * own.noise / gates.dt_ms) / own.weight);
    case kGain:
      return static_cast<float>(circuit.gains[source.compartment] / own.weight);
  }
  return 0;
}

}  // namespace heminode::internal
