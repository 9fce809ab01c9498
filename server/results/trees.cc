#include "server/results/trees.h"

#include <string>
#include <utility>
#include <vector>

#include "heminode/status_macros.h"
#include "server/kinds/registry.h"
#include "server/planning/convert.h"

namespace heminode::server {
namespace {

// Only the part of a spec that bears on its trees.
v1::JobSpec TreePart(const v1::JobSpec& spec) {
  v1::JobSpec part;
  part.set_model(spec.model());
  if (spec.has_tree()) *part.mutable_tree() = spec.tree();
  if (spec.has_ensemble()) *part.mutable_ensemble() = spec.ensemble();
  v1::Parameters& parameters = *part.mutable_parameters();
  *parameters.mutable_p0() = spec.parameters().p0();
  *parameters.mutable_generations() = spec.parameters().generations();
  if (SeedDrawsTrees(spec)) *parameters.mutable_seed() = spec.parameters().seed();
  return part;
}

v1::Point TreePart(const v1::JobSpec& spec, const v1::Point& point) {
  v1::Point part;
  if (point.has_p0()) part.set_p0(point.p0());
  if (point.has_generations()) part.set_generations(point.generations());
  if (SeedDrawsTrees(spec)) part.set_seed(point.seed());
  return part;
}

}  // namespace

absl::StatusOr<Plan> PlanTreesOnly(const v1::JobSpec& spec) { return CreatePlan(TreePart(spec)); }

absl::Status EnumerateTrees(const v1::EnumerateTreesRequest& request,
                            Sink<v1::EnumerateTreesResponse> sink) {
  HEMINODE_ASSIGN_OR_RETURN(const Plan plan, PlanTreesOnly(request.spec()));
  v1::EnumerateTreesResponse response;
  size_t bytes = 0;
  for (int64_t index = 0; index < plan.row_count(); ++index) {
    const Row row = plan.RowAt(index);
    v1::TreeClass& tree = *response.add_trees();
    tree = plan.TreeAt(row);
    bytes += tree.ByteSizeLong();
    if (bytes < kFullReplyBytes && index + 1 < plan.FirstRow(row.point + 1)) continue;
    *response.mutable_point() = TreePart(plan.spec(), plan.PointAt(row.point));
    HEMINODE_RETURN_IF_ERROR(sink(response));
    response.Clear();
    bytes = 0;
  }
  return absl::OkStatus();
}

}  // namespace heminode::server
