#ifndef HEMINODE_SERVER_PLANNING_CHECKS_H_
#define HEMINODE_SERVER_PLANNING_CHECKS_H_

// Checks of a normalised spec that take a moment however large its grid is.

#include "absl/status/statusor.h"
#include "heminode/v1/spec.pb.h"
#include "server/parameters/grid.h"
#include "server/planning/convert.h"
#include "server/planning/tree_sets.h"
#include "server/planning/unit_planner.h"

namespace heminode::server {

// Tries each parameter at both of its ends.
absl::Status CheckRanges(const v1::JobSpec& spec, const Grid& grid,
                         const JobParameters& parameters);

// Tries the trees at the corner of the grid that is the hardest to simulate, so that an unstable
// step is refused now, and not found unit by unit. The spec must have its chosen values.
absl::Status CheckStiffestPoint(const v1::JobSpec& spec, const Grid& grid, const TreeSets& trees,
                                const JobParameters& job_parameters, const UnitMaker& make_unit);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PLANNING_CHECKS_H_
