#ifndef HEMINODE_KERNEL_WALK_H_
#define HEMINODE_KERNEL_WALK_H_

#include <cstdint>
#include <vector>

#include "heminode/kernel/gate_table.h"
#include "heminode/kernel/stepper.h"

namespace heminode::internal {

// What each lane holds for each compartment between steps.
enum Field : uint8_t {
  kVoltage,  // u, mV
  kGateM,
  kGateH,       // Times gNa.
  kInflow,      // The equation's right-hand side, with the children's folded in.
  kResistance,  // One over its diagonal. While the walk is below the compartment, the diagonal.
  kFields,
};

// Conductances (mS/cm²) and currents (µA/cm²) here are for one node of a compartment. A `place` is
// where its fields begin in LaneGroup::fields, and the root's is 0. A `middle` is where its u in
// the middle of the last step waits for its children, in LaneGroup::middles. There row 0 stays
// zero, for the root's parent.

struct Descent {
  uint32_t middle;
  uint32_t parent_middle;
  float conductance;
};

struct Drive {
  uint32_t place;
  float mean;      // With the leak's inflow.
  float noise_sd;  // Of the mean current over a step.
};

struct Ascent {
  uint32_t place;
  uint32_t parent_place;
  float conductance;            // As the compartment feels it.
  float conductance_at_parent;  // As its parent does.
};

// A step walks round the tree depth first, in stretches that fit the nearest cache. In each it ends
// the last step's solve and begins the next, so the solve's two sweeps take one pass over memory.
struct Stretch {
  static constexpr size_t kMostCompartments = 24;

  // To the compartments entered, which lie side by side from `place` on.
  uint32_t place = 0;
  std::vector<Descent> down;
  // Those of them that have inputs.
  std::vector<Drive> drives;
  // From the compartments whose subtrees end in this stretch, deepest first, but for the root.
  std::vector<Ascent> up;
};

// A circuit and a scheme, laid out for a group of `width` lanes. Voltages are u = V - VNa, which
// takes the sodium current out of the equations' right-hand side.
struct Walk {
  Walk(const Circuit& circuit, const Scheme& scheme, int32_t width);

  GateTable gates;
  float inertia;      // 2C/dt
  float passive;      // 2C/dt + gL
  float leak_inflow;  // gL (VL - VNa)
  float v_na;
  std::vector<Stretch> stretches;
  std::vector<uint32_t> places;  // Of each compartment.
  int32_t middle_rows = 1;
};

}  // namespace heminode::internal

#endif  // HEMINODE_KERNEL_WALK_H_
