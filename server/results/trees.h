#ifndef HEMINODE_SERVER_RESULTS_TREES_H_
#define HEMINODE_SERVER_RESULTS_TREES_H_

// The calls about trees, which need no job. service.proto describes them.

#include "absl/status/statusor.h"
#include "heminode/v1/service.pb.h"
#include "server/planning/plan.h"
#include "server/tables/sink.h"

namespace heminode::server {

// A plan that has the trees of `spec`, and ignores all else in it.
absl::StatusOr<Plan> PlanTreesOnly(const v1::JobSpec& spec);
// The same for its intact trees, with their areas and links.
absl::StatusOr<Plan> PlanLinksOnly(const v1::JobSpec& spec);

absl::Status EnumerateTrees(const v1::EnumerateTreesRequest& request,
                            Sink<v1::EnumerateTreesResponse> sink);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_RESULTS_TREES_H_
