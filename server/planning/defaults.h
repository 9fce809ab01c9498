#ifndef HEMINODE_SERVER_PLANNING_DEFAULTS_H_
#define HEMINODE_SERVER_PLANNING_DEFAULTS_H_

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "heminode/v1/spec.pb.h"

namespace heminode::server {

inline constexpr double kDefaultTraceIntervalMs = 0.05;

// Decides which parameters the job uses, and gives each its default if it has no value. Any other
// is refused or, where one value of it can mislead nobody, dropped with a note.
absl::Status FillDefaults(v1::JobSpec& spec, std::vector<std::string>& notes);

// Whether each point's seed decides which trees are drawn.
bool SeedDrawsTrees(const v1::JobSpec& spec);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PLANNING_DEFAULTS_H_
