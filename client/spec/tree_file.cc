#include "client/spec/tree_file.h"

#include <algorithm>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "client/flags/numbers.h"
#include "client/output/console.h"
#include "client/spec/chosen_enum.h"
#include "client/tree_files/paths.h"
#include "client/tree_files/read.h"
#include "client/tree_files/report.h"
#include "client/tree_files/tree_names.h"
#include "heminode/status_macros.h"

namespace heminode::client {
namespace {

absl::StatusOr<TreeFileOptions> ChosenFileOptions(const Arguments& arguments,
                                                  v1::Coupling coupling) {
  if (arguments.Value("root") == "") return absl::InvalidArgumentError("--root needs a value");
  TreeFileOptions options;
  options.format = ChosenEnum(arguments, "tree-format", v1::TREE_FORMAT_UNSPECIFIED);
  options.keep_samples = arguments.Has("keep-samples");
  options.request.set_root(arguments.Value("root").value_or(""));
  options.request.set_coupling(coupling);
  if (const auto text = arguments.Value("node-type")) {
    HEMINODE_ASSIGN_OR_RETURN(const int64_t type,
                              AboutFlag("node-type", ParseInteger(*text, INT32_MIN, INT32_MAX)));
    options.request.set_node_type(type);
  }
  return options;
}

}  // namespace

absl::Status SetTreesFromFiles(const Arguments& arguments, Connection& connection,
                               v1::Coupling coupling, v1::JobSpec& spec) {
  HEMINODE_ASSIGN_OR_RETURN(const TreeFileOptions options, ChosenFileOptions(arguments, coupling));
  const std::vector<std::string>& named = arguments.flags.at("tree-file");
  HEMINODE_ASSIGN_OR_RETURN(const auto paths, ListTreeFiles(connection, named));
  HEMINODE_ASSIGN_OR_RETURN(auto trees, ReadTreeFiles(connection, paths, options));
  if (trees.empty()) return absl::InternalError("the server sent no tree");
  MakeNamesDistinct(paths, trees);
  if (!arguments.Has("quiet")) Tell("Read " + DescribeReadTrees(paths, trees));
  for (const std::string& warning : GroupWarnings(paths, trees)) Tell("Warning: " + warning);

  if (trees.size() == 1 && std::ranges::none_of(named, IsFolder)) {
    *spec.mutable_tree() = std::move(*trees.front().mutable_tree());
    spec.mutable_tree()->clear_name();
    return absl::OkStatus();
  }
  for (v1::TreeFromFile& read : trees) {
    *spec.mutable_collection()->add_trees() = std::move(*read.mutable_tree());
  }
  return absl::OkStatus();
}

}  // namespace heminode::client
