#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/interface/format_flag.h"
#include "client/jobs/follow.h"
#include "client/output/text.h"
#include "client/results/results.h"
#include "client/spec/build_spec.h"
#include "client/spec/names.h"
#include "client/spec/spec_flags.h"
#include "client/spec/uploads.h"
#include "heminode/status_macros.h"
#include "heminode/v1/service.pb.h"

namespace heminode::client {
namespace {

absl::Status ForEachTree(Connection& connection, const v1::JobSpec& spec,
                         absl::FunctionRef<absl::Status(const v1::TreeClass&)> on_tree) {
  return SendSpec(connection, spec, [&](const v1::JobSpec& sent) {
    v1::EnumerateTreesRequest request;
    *request.mutable_spec() = sent;
    bool has_printed = false;
    const absl::Status status =
        connection.Stream<v1::EnumerateTreesResponse>(request, [&](const auto& reply) {
          has_printed = true;
          for (const v1::TreeClass& tree : reply.trees()) HEMINODE_RETURN_IF_ERROR(on_tree(tree));
          return absl::OkStatus();
        });
    return WithoutRepeat(has_printed, status);
  });
}

absl::Status WriteTree(Connection& connection, const v1::Tree& tree, v1::TreeFormat format) {
  v1::FormatTreeRequest request;
  *request.mutable_tree() = tree;
  request.set_format(format);
  return connection.Stream<v1::FormatTreeResponse>(
      request, [](const v1::FormatTreeResponse& piece) { return Print(piece.text()); });
}

// The user's own trees, by the name that the server gives each.
std::map<std::string, const v1::Tree*> OwnTrees(const v1::JobSpec& spec) {
  std::map<std::string, const v1::Tree*> trees;
  if (spec.has_tree()) trees[spec.tree().name()] = &spec.tree();
  for (int i = 0; i < spec.collection().trees_size(); ++i) {
    const v1::Tree& tree = spec.collection().trees(i);
    trees[tree.name().empty() ? absl::StrCat(i) : tree.name()] = &tree;
  }
  return trees;
}

// The names of the nodes of `whole` that are left in `member`.
std::vector<std::string> NamesLeft(const v1::Tree& whole, const v1::JobSpec& spec,
                                   const v1::TreeClass& member) {
  std::set<std::string> gone(spec.remove().begin(), spec.remove().end());
  gone.insert(member.removed());
  std::vector<std::string> names;
  for (int node = 0; node < whole.parents_size(); ++node) {
    std::string name = node < whole.names_size() ? whole.names(node) : absl::StrCat(node);
    if (!gone.contains(name)) names.push_back(std::move(name));
  }
  return names;
}

// The line above a tree: always for a drawing, and as a comment for one of the user's trees.
std::string TreeCaption(const v1::TreeClass& member, bool is_own, v1::TreeFormat format) {
  std::vector<std::string> items;
  if (!member.name().empty()) items.push_back("name=" + Printable(member.name()));
  if (!member.removed().empty()) items.push_back("removed=" + Printable(member.removed()));
  if (format != v1::TREE_FORMAT_DRAWING) {
    if (items.empty() || format == v1::TREE_FORMAT_NEWICK) return "";
    return "# " + absl::StrJoin(items, "  ") + "\n";
  }
  items.push_back(absl::StrFormat("tuple=%s  leaves=%d  nodes=%d", member.tuple(), member.leaves(),
                                  member.nodes()));
  if (!is_own) items.push_back(absl::StrFormat("probability=%.4g", member.probability()));
  return absl::StrJoin(items, "  ") + "\n";
}

absl::Status WriteTrees(Connection& connection, const v1::JobSpec& spec, v1::TreeFormat format) {
  if (spec.has_omitted()) {
    return absl::InvalidArgumentError(
        "the spec omits its trees and their nodes' names, because they are large; use --tree-file");
  }
  const bool is_one_tree = spec.has_tree() && spec.lesion() == v1::LESION_UNSPECIFIED;
  if (is_one_tree && spec.remove().empty()) return WriteTree(connection, spec.tree(), format);
  const std::map<std::string, const v1::Tree*> own_trees = OwnTrees(spec);
  bool is_first = true;
  return ForEachTree(connection, spec, [&](const v1::TreeClass& member) {
    const bool has_gap = !std::exchange(is_first, false) && format != v1::TREE_FORMAT_NEWICK;
    if (!is_one_tree) {
      HEMINODE_RETURN_IF_ERROR(
          Print((has_gap ? "\n" : "") + TreeCaption(member, !spec.has_ensemble(), format)));
    }
    v1::Tree tree;
    *tree.mutable_parents() = member.parents();
    if (const auto own = own_trees.find(member.name()); own != own_trees.end()) {
      for (std::string& name : NamesLeft(*own->second, spec, member))
        tree.add_names(std::move(name));
    }
    return WriteTree(connection, tree, format);
  });
}

absl::Status ShowTrees(const Arguments& arguments) {
  if (arguments.Has("write") && arguments.Has("draw")) {
    return absl::InvalidArgumentError("give only one of --write, --draw");
  }
  if (arguments.Has("table") && (arguments.Has("write") || arguments.Has("draw"))) {
    return absl::InvalidArgumentError("--table cannot be used with --write or --draw");
  }
  HEMINODE_ASSIGN_OR_RETURN(Connection connection, Connection::Open(arguments));
  HEMINODE_ASSIGN_OR_RETURN(const v1::JobSpec spec, BuildSpec(arguments, connection));
  if (arguments.Has("draw")) return WriteTrees(connection, spec, v1::TREE_FORMAT_DRAWING);
  if (const auto word = arguments.Value("write")) {
    return WriteTrees(connection, spec,
                      static_cast<v1::TreeFormat>(EnumNumber(v1::TreeFormat_descriptor(), *word)));
  }
  HEMINODE_ASSIGN_OR_RETURN(View view, ChooseView(arguments));
  const bool has_unequal_links =
      spec.coupling() > v1::COUPLING_UNIFORM || !spec.link_kappas_ms_per_cm2().empty();
  if (view.table.empty() && has_unequal_links) view.table = "nodes";
  return PrintTreeList(connection, spec, view);
}

}  // namespace

Command TreesCommand() {
  return {
      .name = "trees",
      .summary = "List, convert or draw trees, without simulating",
      .flags = JoinFlags({SpecFlags({v1::SCOPE_TREES}),
                          {FormatFlag(),
                           {"table",
                            "",
                            "A row for each tree, or for each node with its area and its link's "
                            "kappa (default: nodes if the links are unequal, and otherwise trees)",
                            {"trees", "nodes"},
                            "Output"},
                           {"write",
                            "",
                            "Print each tree in a file format instead of listing it",
                            {"adjacency", "edges", "newick"},
                            "Output"},
                           {"draw", "", "Draw each tree instead of listing it", {}, "Output"},
                           QuietFlag()},
                          ConnectionFlags()}),
      .examples = {"heminode trees --ensemble full-binary --p0 0.3",
                   "heminode trees --branching '0,0,1;1/3,1/3,1/3' --group-by shape --draw",
                   "heminode trees --parents=-1,0,0,1,1 --write newick",
                   "heminode trees --tree-file cells/cell1.swc --coupling geometry",
                   "heminode trees --parents=-1,0,0,1 --lesion each-leaf --draw"},
      .run = ShowTrees};
}

}  // namespace heminode::client
