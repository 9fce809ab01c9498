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
  if (spec.has_collection()) *part.mutable_collection() = spec.collection();
  if (spec.has_ensemble()) *part.mutable_ensemble() = spec.ensemble();
  // No step is chosen for this kind, which saves time with large trees.
  if (!spec.has_ensemble()) part.set_kind(v1::JOB_KIND_THRESHOLD);
  *part.mutable_remove() = spec.remove();
  part.set_lesion(spec.lesion());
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

absl::StatusOr<Plan> PlanLinksOnly(const v1::JobSpec& spec) {
  v1::JobSpec part = TreePart(spec);
  part.clear_lesion();
  part.set_coupling(spec.coupling());
  *part.mutable_link_kappas_ms_per_cm2() = spec.link_kappas_ms_per_cm2();
  v1::Parameters& parameters = *part.mutable_parameters();
  *parameters.mutable_kappa_ms_per_cm2() = spec.parameters().kappa_ms_per_cm2();
  *parameters.mutable_resistivity_ohm_cm() = spec.parameters().resistivity_ohm_cm();
  *parameters.mutable_node_length_um() = spec.parameters().node_length_um();
  return CreatePlan(part);
}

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
