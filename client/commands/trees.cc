#include <utility>

#include "absl/strings/str_format.h"
#include "client/interface/format_flag.h"
#include "client/results/results.h"
#include "client/spec/build_spec.h"
#include "client/spec/names.h"
#include "client/spec/spec_flags.h"
#include "heminode/status_macros.h"
#include "heminode/v1/service.pb.h"

namespace heminode::client {
namespace {

absl::Status ForEachTree(Connection& connection, const v1::JobSpec& spec,
                         absl::FunctionRef<absl::Status(const v1::TreeClass&)> on_tree) {
  v1::EnumerateTreesRequest request;
  *request.mutable_spec() = spec;
  return connection.Stream<v1::EnumerateTreesResponse>(request, [&](const auto& reply) {
    for (const v1::TreeClass& tree : reply.trees()) HEMINODE_RETURN_IF_ERROR(on_tree(tree));
    return absl::OkStatus();
  });
}

absl::Status WriteTree(Connection& connection, const v1::Tree& tree, v1::TreeFormat format) {
  v1::FormatTreeRequest request;
  *request.mutable_tree() = tree;
  request.set_format(format);
  return connection.Stream<v1::FormatTreeResponse>(
      request, [](const v1::FormatTreeResponse& piece) { return Print(piece.text()); });
}

absl::Status WriteTrees(Connection& connection, const v1::JobSpec& spec, v1::TreeFormat format) {
  if (spec.has_tree()) return WriteTree(connection, spec.tree(), format);
  bool is_first = true;
  return ForEachTree(connection, spec, [&](const v1::TreeClass& member) {
    std::string before =
        std::exchange(is_first, false) || format == v1::TREE_FORMAT_NEWICK ? "" : "\n";
    if (format == v1::TREE_FORMAT_DRAWING) {
      absl::StrAppendFormat(&before, "tuple=%s  leaves=%d  nodes=%d  probability=%.4g\n",
                            member.tuple(), member.leaves(), member.nodes(), member.probability());
    }
    HEMINODE_RETURN_IF_ERROR(Print(before));
    v1::Tree tree;
    *tree.mutable_parents() = member.parents();
    return WriteTree(connection, tree, format);
  });
}

absl::Status ShowTrees(const Arguments& arguments) {
  if (arguments.Has("write") && arguments.Has("draw")) {
    return absl::InvalidArgumentError("give only one of --write, --draw");
  }
  HEMINODE_ASSIGN_OR_RETURN(Connection connection, Connection::Open(arguments));
  HEMINODE_ASSIGN_OR_RETURN(const v1::JobSpec spec, BuildSpec(arguments, connection));
  if (arguments.Has("draw")) return WriteTrees(connection, spec, v1::TREE_FORMAT_DRAWING);
  if (const auto word = arguments.Value("write")) {
    return WriteTrees(connection, spec,
                      static_cast<v1::TreeFormat>(EnumNumber(v1::TreeFormat_descriptor(), *word)));
  }
  return PrintTreeList(connection, spec, ChosenFormat(arguments));
}

}  // namespace

Command TreesCommand() {
  return {.name = "trees",
          .summary = "List, convert or draw a tree or an ensemble, without simulating",
          .flags = JoinFlags({SpecFlags({v1::SCOPE_TREES}),
                              {FormatFlag(),
                               {"write",
                                "",
                                "Print each tree in a file format instead of listing it",
                                {"adjacency", "edges", "newick"},
                                "Output"},
                               {"draw", "", "Draw each tree instead of listing it", {}, "Output"}},
                              ConnectionFlags()}),
          .examples = {"heminode trees --ensemble full-binary --p0 0.3",
                       "heminode trees --branching '0,0,1;1/3,1/3,1/3' --group-by shape --draw",
                       "heminode trees --parents=-1,0,0,1,1 --write newick"},
          .run = ShowTrees};
}

}  // namespace heminode::client
