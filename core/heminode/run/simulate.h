#ifndef HEMINODE_RUN_SIMULATE_H_
#define HEMINODE_RUN_SIMULATE_H_

#include "absl/status/statusor.h"
#include "heminode/model/parameters.h"
#include "heminode/statistics/firing.h"
#include "heminode/tree/tree.h"

namespace heminode {

// Measures the root's firing for `duration_s`, over all trials, on the calling thread. The server
// gives the same bits.
absl::StatusOr<Firing> Simulate(const Tree& tree, const Parameters& parameters, double duration_s);

}  // namespace heminode

#endif  // HEMINODE_RUN_SIMULATE_H_
