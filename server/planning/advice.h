#ifndef HEMINODE_SERVER_PLANNING_ADVICE_H_
#define HEMINODE_SERVER_PLANNING_ADVICE_H_

// What is said to people about a normalised spec.

#include <cstdint>
#include <optional>
#include <string>

#include "heminode/v1/spec.pb.h"
#include "server/planning/unit_planner.h"

namespace heminode::server {

// Such as "firing of full-binary by tuple, kappa 1 to 1000 (13 values), current 40".
std::string DescribeSpec(const v1::JobSpec& spec, const UnitPlanner& kind);

// For a job that will take hours: says so, and names the cheaper ways. It has `trees` a point.
std::optional<std::string> CostWarning(const v1::JobSpec& spec, const UnitPlanner& kind,
                                       int64_t trees, double core_s, int threads);

// For the estimate of a job that has a mean precision: says how far its later rounds may go.
std::string FirstRoundWarning(const v1::JobSpec& spec);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PLANNING_ADVICE_H_
