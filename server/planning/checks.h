#ifndef HEMINODE_SERVER_PLANNING_CHECKS_H_
#define HEMINODE_SERVER_PLANNING_CHECKS_H_

// Checks of a normalised spec that take a moment however large its grid is.

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "heminode/v1/spec.pb.h"
#include "server/planning/grid.h"
#include "server/planning/tree_sets.h"

namespace heminode::server {

// Tries each parameter at both of its ends.
absl::Status CheckRanges(const v1::JobSpec& spec, const Grid& grid);

// Tries the trees at the corner of the grid that is the hardest to simulate, so that an unstable
// step is refused now, and not found unit by unit.
absl::Status CheckStiffestPoint(const v1::JobSpec& spec, const Grid& grid, const TreeSets& trees);

// Refuses a job whose spikes or voltages would fill the disk.
absl::Status CheckRecording(const v1::JobSpec& spec, int64_t units);

// The index of each node that a trace names. Every tree must have it.
absl::StatusOr<std::vector<int32_t>> FindTracedNodes(const v1::JobSpec& spec,
                                                     const TreeSets& trees);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PLANNING_CHECKS_H_
