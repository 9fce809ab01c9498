#include "server/results/tree_files.h"

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "heminode/formats/read_tree.h"
#include "heminode/formats/tree_file.h"
#include "heminode/status_macros.h"
#include "server/planning/convert.h"

namespace heminode::server {
namespace {

absl::StatusOr<std::optional<TreeFormat>> ToTreeFormat(v1::TreeFormat format) {
  switch (format) {
    case v1::TREE_FORMAT_UNSPECIFIED:
      return std::optional<TreeFormat>();
    case v1::TREE_FORMAT_SWC:
      return TreeFormat::kSwc;
    case v1::TREE_FORMAT_EDGES:
      return TreeFormat::kEdges;
    case v1::TREE_FORMAT_ADJACENCY:
      return TreeFormat::kAdjacency;
    case v1::TREE_FORMAT_NEWICK:
      return TreeFormat::kNewick;
    case v1::TREE_FORMAT_DRAWING:
      return TreeFormat::kDrawing;
    default:
      return absl::InvalidArgumentError(
          absl::StrFormat("this server knows no tree format %d", static_cast<int>(format)));
  }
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
