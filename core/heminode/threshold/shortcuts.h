#ifndef HEMINODE_THRESHOLD_SHORTCUTS_H_
#define HEMINODE_THRESHOLD_SHORTCUTS_H_

// Quick ways to the states near a threshold. The search checks each result by simulating from it.

#include <functional>
#include <optional>

#include "absl/status/statusor.h"
#include "heminode/model/stability.h"
#include "heminode/threshold/noiseless.h"

namespace heminode::internal {

// Just above the loss of rest, an oscillation takes seconds to grow by itself. This starts it at
// larger and larger amplitudes instead, and returns the state once some node has spiked. Absent if
// it fails to grow at one of them, since it would then never get past that amplitude.
absl::StatusOr<std::optional<NoiselessCircuit::State>> GrowToSpike(NoiselessCircuit& circuit,
                                                                   const Oscillation& oscillation,
                                                                   double current);

// Lowers the current of a state that is at a spike, in the steps that `lower` gives, and bisects
// the step that stops the firing down to `resolution` of itself. A spike erases most of a node's
// past, so the current jumps at a spike, and is judged by whether the next one comes. Returns the
// lowest state that fired, or nothing if firing goes on down to the current `end`.
absl::StatusOr<std::optional<NoiselessCircuit::State>> GuessOffset(
    NoiselessCircuit& circuit, NoiselessCircuit::State state,
    const std::function<double(double)>& lower, double resolution, double end);

}  // namespace heminode::internal

#endif  // HEMINODE_THRESHOLD_SHORTCUTS_H_
