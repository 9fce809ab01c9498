#include "server/results/trees.h"

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "heminode/formats/read_tree.h"
#include "heminode/formats/tree_file.h"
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

absl::StatusOr<v1::ReadTreeResponse> ReadTreeFile(const v1::ParseTreeRequest& file,
                                                  const std::string& root) {
  ImportOptions options = {{.file_name = file.file_name(), .keep_samples = file.keep_samples()},
                           root};
  HEMINODE_ASSIGN_OR_RETURN(options.file.format, ToTreeFormat(file.format()));
  HEMINODE_ASSIGN_OR_RETURN(ImportedTree imported, ImportTree(file.content(), options));
  const std::vector<int32_t>& parents = imported.named.tree.parents();
  HEMINODE_RETURN_IF_ERROR(CheckNodeCount(std::ssize(parents)));
  v1::ReadTreeResponse response;
  v1::Tree& tree = *response.mutable_tree();
  tree.mutable_parents()->Add(parents.begin(), parents.end());
  for (std::string& name : imported.named.names) tree.add_names(std::move(name));
  response.set_description(std::move(imported.description));
  for (std::string& warning : imported.warnings) response.add_warnings(std::move(warning));
  return response;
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

absl::StatusOr<v1::Tree> ParseTree(const v1::ParseTreeRequest& request) {
  HEMINODE_ASSIGN_OR_RETURN(v1::ReadTreeResponse response, ReadTreeFile(request, /*root=*/""));
  return std::move(*response.mutable_tree());
}

absl::StatusOr<v1::ReadTreeResponse> ReadTree(const v1::ReadTreeRequest& request) {
  return ReadTreeFile(request.file(), request.root());
}

absl::Status FormatTree(const v1::FormatTreeRequest& request, Sink<v1::FormatTreeResponse> sink) {
  HEMINODE_ASSIGN_OR_RETURN(const std::optional<TreeFormat> format, ToTreeFormat(request.format()));
  if (!format) return absl::InvalidArgumentError("name the format to write the tree in");
  HEMINODE_ASSIGN_OR_RETURN(const Tree tree, ToCheckedTree(request.tree()));
  const std::vector<std::string> names(request.tree().names().begin(),
                                       request.tree().names().end());
  absl::Status sent;
  v1::FormatTreeResponse response;
  const absl::Status written = WriteTree(tree, names, *format, [&](std::string_view text) {
    response.set_text(text.data(), text.size());
    sent = sink(response);
    return sent.ok();
  });
  return sent.ok() ? written : sent;
}

}  // namespace heminode::server
