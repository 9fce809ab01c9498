#ifndef HEMINODE_MODEL_STABILITY_H_
#define HEMINODE_MODEL_STABILITY_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "heminode/model/circuit.h"
#include "heminode/model/membrane.h"

// Here a circuit is made for a leaf current of 1, so a current is a factor on its inputs.

namespace heminode::internal {

// A steady state, with the gates settled.
struct Rest {
  double current = 0;            // µA/cm²
  std::vector<double> voltages;  // mV
};

struct NodeState {
  double v = 0;  // mV
  double m = 0;
  double h = 0;
};

// The small oscillation that grows once rest is lost: an eigenvector of the Jacobian.
struct Oscillation {
  double period_ms = 0;
  int32_t largest = 0;  // The compartment whose voltage swings most.
  // With an amplitude of A mV in that compartment, the state is rest + A * swing at the moment when
  // its voltage rises through rest.
  std::vector<NodeState> rest = {};
  std::vector<NodeState> swing = {};
};

NodeState SteadyNode(const Membrane& membrane, double v);

// The current that would hold some compartment at the sodium reversal potential through the leak
// alone. No spike is possible there, so searches end at it.
double CurrentCeiling(const Circuit& circuit, const Membrane& membrane);

// The current at which rest first loses its stability as the current rises, to about 1e-8 of it;
// absent if rest is stable all the way to the ceiling. `keep_going` must be callable.
absl::StatusOr<std::optional<double>> RestLostAt(const Circuit& circuit, const Membrane& membrane,
                                                 const std::function<bool()>& keep_going);
// The same, with the voltages there.
absl::StatusOr<std::optional<Rest>> LastStableRest(const Circuit& circuit, const Membrane& membrane,
                                                   const std::function<bool()>& keep_going);

// `current` is a little above that of `last_stable`. Absent if no steady state is left there.
absl::StatusOr<std::optional<Oscillation>> OscillationAt(double current, Rest last_stable,
                                                         const Circuit& circuit,
                                                         const Membrane& membrane,
                                                         const std::function<bool()>& keep_going);

}  // namespace heminode::internal

#endif  // HEMINODE_MODEL_STABILITY_H_
