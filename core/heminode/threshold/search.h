#ifndef HEMINODE_THRESHOLD_SEARCH_H_
#define HEMINODE_THRESHOLD_SEARCH_H_

#include <functional>

#include "absl/status/statusor.h"
#include "heminode/model/circuit.h"
#include "heminode/model/parameters.h"
#include "heminode/model/stability.h"
#include "heminode/threshold/threshold.h"

namespace heminode::internal {

// Finds the onset and the offset by simulation, given the last stable rest. The
// circuit is made for a leaf current of 1, and `keep_going` must be callable.
absl::StatusOr<Threshold> SearchFiring(const Circuit& circuit, const Membrane& membrane,
                                       const Detection& detection, const Rest& last_stable,
                                       const std::function<bool()>& keep_going);

double ExpectedSearchCoreSeconds(const Circuit& circuit, const Membrane& membrane,
                                 const Detection& detection);

}  // namespace heminode::internal

#endif  // HEMINODE_THRESHOLD_SEARCH_H_
