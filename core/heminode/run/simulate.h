#ifndef HEMINODE_RUN_SIMULATE_H_
#define HEMINODE_RUN_SIMULATE_H_

#include "absl/status/statusor.h"
#include "heminode/model/parameters.h"
#include "heminode/statistics/firing.h"
#include "heminode/tree/tree.h"

namespace heminode {

// Measures the root's firing for `duration_s`, summed over all trials, on the calling thread. With
// the same parameters, a server gives the same bits if both CPUs have fused multiply-add (FMA).
// With a stimulus, the duration is rounded to a whole number of windows, and the rate is the mean.
absl::StatusOr<Firing> Simulate(const Tree& tree, const Parameters& parameters, double duration_s);

}  // namespace heminode

#endif  // HEMINODE_RUN_SIMULATE_H_
