#ifndef HEMINODE_KERNEL_STEP_PLAN_H_
#define HEMINODE_KERNEL_STEP_PLAN_H_

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "heminode/kernel/gate_table.h"
#include "heminode/kernel/stepper.h"

namespace heminode::internal {

// What each lane holds for each compartment between steps.
enum Field : uint8_t {
  kVoltage,    // u, mV
  kGateM,      // The gates are scaled: see ScaleOfGate.
  kLastGateM,  // A step earlier.
  kGateH,
  kConductance,  // Of the membrane.
  kInflow,       // The equation's right-hand side, after eliminating the children.
  kResistance,   // 1 / diagonal. Until the children are eliminated, the diagonal itself.
  kFields,
};

// Conductances (mS/cm²) and currents (µA/cm²) here are for one node of a compartment. An `offset`
// is where a compartment's fields begin in LaneGroup::fields; the root's is 0. A `midstep` is an
// index into LaneGroup::midsteps, which holds a compartment's u in the middle of the last step
// until its children have used it. Row 0 of that array stays zero, and serves as the root's parent.

// A number that depends on the circuit. Lanes with different circuits read theirs from the row at
// `offset` in LaneGroup::constants.
struct Constant {
  float value;
  uint32_t offset;
};

struct DownLink {
  uint32_t midstep;
  uint32_t parent_midstep;
  Constant conductance;
};

struct Drive {
  uint32_t offset;
  Constant mean;      // Includes the leak's inflow.
  Constant noise_sd;  // Of the mean current over a step.
  Constant gain;      // On the stimulus.
};

struct UpLink {
  uint32_t offset;
  uint32_t parent_offset;
  Constant conductance;            // Per node of the compartment.
  Constant conductance_at_parent;  // Per node of its parent.
};

// A step visits the tree depth first, in chunks that fit in the L1 cache. In each chunk it finishes
// the last step's solve and begins the next, so the solve's two sweeps take one pass over memory.
struct Chunk {
  static constexpr size_t kMaxCompartments = 24;

  // The links to this chunk's compartments, which are stored consecutively from `offset` on.
  uint32_t offset = 0;
  std::vector<DownLink> down;
  // The inputs of those compartments that have any.
  std::vector<Drive> drives;
  // The links from the compartments whose subtrees end in this chunk, deepest first. The root has
  // none.
  std::vector<UpLink> up;
};

// Equal for two circuits exactly when one plan can step both: they have the same shape, and inputs
// at the same compartments.
std::string WiringOf(const Circuit& circuit);

// The constants and the order of operations of one time step, for a group of `width` lanes.
// Voltages are u = V - VNa, which removes the sodium current from the equations' right-hand side.
struct StepPlan {
  StepPlan(const Circuit& circuit, const Scheme& scheme, int32_t width);

  // A value for each row of LaneGroup::constants. The circuit must have the plan's wiring.
  std::vector<float> ConstantsOf(const Circuit& circuit) const;

  const std::shared_ptr<const GateTable> gates_owner;
  const GateTable& gates;
  float inertia;             // 2C/dt
  float leak;                // gL
  float damped_conductance;  // See DampedConductanceOf.
  float leak_inflow;         // gL (VL - VNa)
  float v_na;
  bool stimulated;  // Whether any compartment has a gain.
  std::vector<Chunk> chunks;
  std::vector<uint32_t> offsets;  // Of each compartment.
  int32_t midstep_rows = 1;

 private:
  enum Quantity : uint8_t { kLink, kLinkAtParent, kMean, kNoiseSd, kGain };
  struct Source {
    int32_t compartment;
    Quantity quantity;
  };
  float ValueOf(const Circuit& circuit, Source source) const;

  std::vector<Source> sources_;  // Of each row of constants.
};

}  // namespace heminode::internal

#endif  // HEMINODE_KERNEL_STEP_PLAN_H_
