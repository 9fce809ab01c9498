#ifndef HEMINODE_MODEL_STABILITY_H_
#define HEMINODE_MODEL_STABILITY_H_

#include <functional>
#include <optional>

#include "absl/status/statusor.h"
#include "heminode/model/circuit.h"
#include "heminode/model/membrane.h"

// Here a circuit is made for a leaf current of 1, so a current is a factor on its inputs.

namespace heminode::internal {

// The current that would hold some compartment at the sodium reversal potential through the leak
// alone. No spike is possible there, so searches end at it.
double CurrentCeiling(const Circuit& circuit, const Membrane& membrane);

// The current at which rest first loses its stability as the current rises, to about 1e-8 of it;
// absent if rest is stable all the way to the ceiling. `keep_going` must be callable.
absl::StatusOr<std::optional<double>> RestLostAt(const Circuit& circuit, const Membrane& membrane,
                                                 const std::function<bool()>& keep_going);

}  // namespace heminode::internal

#endif  // HEMINODE_MODEL_STABILITY_H_
