#ifndef HEMINODE_KERNEL_WALK_H_
#define HEMINODE_KERNEL_WALK_H_

#include <cstdint>
#include <vector>

#include "heminode/kernel/gate_table.h"
#include "heminode/kernel/stepper.h"

namespace heminode::internal {

// Conductances (mS/cm²) and currents (µA/cm²) here are for one node of a compartment. A slot is a
// compartment's place in memory. The root's is 1, and slot 0 stands in for its parent.

struct Link {
  int32_t slot;
  int32_t parent_slot;
  float conductance;            // As the compartment feels it.
  float conductance_at_parent;  // As its parent does.
};

struct Drive {
  int32_t slot;
  float mean;      // With the leak's inflow.
  float noise_sd;  // Of the mean current over a step.
};

// A step walks round the tree depth first, in stretches that fit the nearest cache. In each it ends
// the last step's solve and begins the next, so the solve's two sweeps take one pass over memory.
struct Stretch {
  static constexpr size_t kMostSlots = 24;

  // To the compartments entered. Their slots are consecutive.
  std::vector<Link> down;
  // Those of them that have inputs.
  std::vector<Drive> drives;
  // From the compartments whose subtrees end in this stretch, deepest first.
  std::vector<Link> up;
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
  std::vector<Stretch> stretches;
  std::vector<int32_t> slot_of_compartment;
};

}  // namespace heminode::internal

#endif  // HEMINODE_KERNEL_WALK_H_
