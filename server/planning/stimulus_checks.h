#ifndef HEMINODE_SERVER_PLANNING_STIMULUS_CHECKS_H_
#define HEMINODE_SERVER_PLANNING_STIMULUS_CHECKS_H_

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "heminode/v1/spec.pb.h"
#include "server/parameters/grid.h"
#include "server/planning/convert.h"

namespace heminode::server {

// Refuses a stimulus that the window or the step of any point cannot resolve. Tells in `notes`
// where the trials are not what the submitter may expect. The spec must have its chosen values.
absl::Status CheckStimulus(const v1::JobSpec& spec, const Grid& grid,
                           const JobParameters& parameters, std::vector<std::string>& notes);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PLANNING_STIMULUS_CHECKS_H_
