#include "heminode/kernel/walk.h"

#include <algorithm>
#include <cmath>
#include <utility>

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

  const auto link_of = [&](int32_t i) {
    const Compartment& own = compartments[i];
    if (i == 0) return Link{1, 0, 0, 0};
    return Link{slot_of_compartment[i], slot_of_compartment[own.parent],
                static_cast<float>(own.link / own.weight),
                static_cast<float>(own.link / compartments[own.parent].weight)};
  };
  std::vector<int32_t> depth_of_slot = {0};
  for (int32_t i = 0; i >= 0;) {
    if (stretches.empty() || stretches.back().down.size() == Stretch::kMostSlots) {
      stretches.emplace_back();
    }
    Stretch& stretch = stretches.back();
    const auto slot = static_cast<int32_t>(depth_of_slot.size());
    slot_of_compartment[i] = slot;
    stretch.down.push_back(link_of(i));
    depth_of_slot.push_back(depth_of_slot[stretch.down.back().parent_slot] + 1);
    if (const Compartment& own = compartments[i]; own.current != 0 || own.noise > 0) {
      stretch.drives.push_back(
          {slot, static_cast<float>(own.current / own.weight) + leak_inflow,
           static_cast<float>(std::sqrt(2 * own.noise / scheme.dt_ms) / own.weight)});
    }
    if (next_child[i] >= 0) {
      i = next_child[i];
      continue;
    }
    stretch.up.push_back(link_of(i));
    while (i > 0 && next_sibling[i] < 0) {
      i = compartments[i].parent;
      stretch.up.push_back(link_of(i));
    }
    i = next_sibling[i];
  }
  // Compartments of one depth do not wait for each other.
  for (Stretch& stretch : stretches) {
    std::sort(stretch.up.begin(), stretch.up.end(), [&](const Link& a, const Link& b) {
      return std::pair(-depth_of_slot[a.slot], a.slot) < std::pair(-depth_of_slot[b.slot], b.slot);
    });
  }
}

}  // namespace heminode::internal
