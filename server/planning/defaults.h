#ifndef HEMINODE_SERVER_PLANNING_DEFAULTS_H_
#define HEMINODE_SERVER_PLANNING_DEFAULTS_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "heminode/v1/spec.pb.h"
#include "server/parameters/parameter.h"
#include "server/planning/unit_planner.h"

namespace heminode::server {

// Decides which parameters the job uses, and gives each its default if it has no value. Any other
// is refused or, where one value of it can mislead nobody, dropped with a note.
absl::Status FillDefaults(const UnitPlanner& kind, v1::JobSpec& spec,
                          std::vector<std::string>& notes);
// Whether the spec has its defaults filled in, as one that came from a server does.
bool IsResolved(const v1::JobSpec& spec);

// The usual default in this job, before any choice that ChooseValues makes.
std::optional<double> DefaultOf(const Parameter& parameter, const v1::JobSpec& spec,
                                const UnitPlanner& kind);
bool IsAtDefault(const Parameter& parameter, const v1::JobSpec& spec, const UnitPlanner& kind);
v1::GroupBy DefaultGroupBy(v1::Model model);

// Whether the job's kind allows the parameter. The rest of the spec may still rule it out.
bool MayUse(const Parameter& parameter, const v1::JobSpec& spec);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PLANNING_DEFAULTS_H_
