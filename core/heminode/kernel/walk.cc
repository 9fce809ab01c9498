#include "heminode/kernel/walk.h"

#include <cmath>

namespace heminode::internal {

Walk::Walk(const Circuit& circuit, const Scheme& scheme)
    : gates(scheme.membrane, scheme.dt_ms),
      passive(static_cast<float>(2 * scheme.membrane.capacitance / scheme.dt_ms +
                                 scheme.membrane.g_leak)),
      leak_inflow(static_cast<float>(scheme.membrane.g_leak *
                                     (scheme.membrane.v_leak - scheme.membrane.v_na))),
      v_na(static_cast<float>(scheme.membrane.v_na)),
      slot_of_compartment(circuit.compartments.size()) {
  inertia = static_cast<float>(passive - scheme.membrane.g_leak);

  const std::vector<Compartment>& compartments = circuit.compartments;
  std::vector<int32_t> next_child(compartments.size(), -1);
  std::vector<int32_t> next_sibling(compartments.size(), -1);
  for (auto i = static_cast<int32_t>(compartments.size()) - 1; i > 0; --i) {
    next_sibling[i] = next_child[compartments[i].parent];
    next_child[compartments[i].parent] = i;
  }

  const auto visit = [&](Visit::Kind kind, int32_t i) {
    const Compartment& own = compartments[i];
    visits.push_back({
        .kind = kind,
        .noisy = own.noise > 0,
        .slot = slot_of_compartment[i],
        .parent_slot = i == 0 ? 0 : slot_of_compartment[own.parent],
        .link = static_cast<float>(own.link / own.weight),
        .link_at_parent =
            i == 0 ? 0 : static_cast<float>(own.link / compartments[own.parent].weight),
        .current = static_cast<float>(own.current / own.weight),
        .noise_sd = static_cast<float>(std::sqrt(2 * own.noise / scheme.dt_ms) / own.weight),
    });
  };
  int32_t slots = 0;
  for (int32_t i = 0; i >= 0;) {
    slot_of_compartment[i] = ++slots;
    if (next_child[i] >= 0) {
      const bool driven = compartments[i].current != 0 || compartments[i].noise > 0;
      visit(driven ? Visit::kEnterDriven : Visit::kEnter, i);
      i = next_child[i];
      continue;
    }
    visit(Visit::kLeaf, i);
    while (i > 0 && next_sibling[i] < 0) {
      i = compartments[i].parent;
      visit(Visit::kLeave, i);
    }
    i = next_sibling[i];
  }
}

}  // namespace heminode::internal
