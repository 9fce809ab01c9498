#ifndef HEMINODE_SERVER_KINDS_REGISTRY_H_
#define HEMINODE_SERVER_KINDS_REGISTRY_H_

#include "absl/status/statusor.h"
#include "heminode/v1/spec.pb.h"
#include "server/kinds/job_kind.h"
#include "server/planning/plan.h"

namespace heminode::server {

// Never null. INVALID_ARGUMENT for a kind that this version does not know.
absl::StatusOr<const JobKind*> FindKind(v1::JobKind kind);
// For a plan from one of the functions below.
const JobKind& KindOf(const Plan& plan);

// Plan::Create and Plan::Restore, with the spec's own kind.
absl::StatusOr<Plan> CreatePlan(v1::JobSpec spec);
absl::StatusOr<Plan> RestorePlan(const v1::JobSpec& spec);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_KINDS_REGISTRY_H_
