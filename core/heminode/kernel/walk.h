#ifndef HEMINODE_KERNEL_WALK_H_
#define HEMINODE_KERNEL_WALK_H_

#include <cstdint>
#include <vector>

#include "heminode/kernel/gate_table.h"
#include "heminode/kernel/stepper.h"

namespace heminode::internal {

// One stop on a depth-first walk round the tree. Entering a compartment finishes its last step and
// begins its next; leaving it folds its equation into its parent's. A leaf needs one stop for both.
// So the solve's two sweeps take one pass over memory, and one branch's divisions overlap the next
// branch's gates. Conductances (mS/cm²) and currents (µA/cm²) are for one node.
struct Visit {
  enum Kind : uint8_t { kLeaf, kEnter, kEnterDriven, kLeave };

  Kind kind;
  bool noisy;
  int32_t slot;  // The compartment's place in memory. Slot 0 is a parent for the root.
  int32_t parent_slot;
  float link;            // As the compartment feels it.
  float link_at_parent;  // As its parent does.
  float current;
  float noise_sd;  // Of the mean current over a step.
};

// A circuit and a scheme, laid out for the vector kernel. Voltages are u = V - VNa, which takes the
// sodium current out of the equations' right-hand side.
struct Walk {
  Walk(const Circuit& circuit, const Scheme& scheme);

  GateTable gates;
  float inertia;      // 2C/dt
  float passive;      // 2C/dt + gL
  float leak_inflow;  // gL (VL - VNa)
  float v_na;
  std::vector<Visit> visits;
  std::vector<int32_t> slot_of_compartment;
};

}  // namespace heminode::internal

#endif  // HEMINODE_KERNEL_WALK_H_
