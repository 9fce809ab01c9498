#include <utility>

#include "absl/strings/str_format.h"
#include "client/results/columns.h"
#include "client/spec/build_spec.h"
#include "client/spec/names.h"
#include "client/spec/spec_file.h"
#include "client/spec/spec_flags.h"
#include "heminode/status_macros.h"
#include "heminode/v1/service.pb.h"

namespace heminode::client {
namespace {

absl::Status ForEachTree(
    Connection& connection, const v1::JobSpec& spec,
    absl::FunctionRef<absl::Status(const v1::TreeClass&, const v1::Point&)> take) {
  v1::EnumerateTreesRequest request;
  *request.mutable_spec() = spec;
  return connection.Stream<v1::EnumerateTreesResponse>(request, [&](const auto& reply) {
    for (const v1::TreeClass& tree : reply.trees()) {
      HEMINODE_RETURN_IF_ERROR(take(tree, reply.point()));
    }
    return absl::OkStatus();
  });
}

absl::Status ListTrees(Connection& connection, const v1::JobSpec& spec, Format format) {
  // Only these bear on the trees, so the other parameters get no column.
  const v1::Parameters& axes = spec.parameters();
  v1::JobSpec shown;
  *shown.mutable_parameters()->mutable_p0() = axes.p0();
  *shown.mutable_parameters()->mutable_generations() = axes.generations();
  if (spec.ensemble().samples() > 0) *shown.mutable_parameters()->mutable_seed() = axes.seed();
  const Layout<v1::Point> points = PointLayout(shown, {}, /*with_settings=*/false);
  const Layout<v1::TreeClass> trees = TreeLayout(Place::kEverywhere);

  std::vector<Column> columns = trees.columns();
  columns.insert(columns.end(), points.columns().begin(), points.columns().end());
  const auto writer = MakeRowWriter(
      format, columns,
      format == Format::kJson ? JsonMembers{{"spec", SpecJson(spec)}} : JsonMembers());
  HEMINODE_RETURN_IF_ERROR(
      ForEachTree(connection, spec, [&](const v1::TreeClass& tree, const v1::Point& point) {
        Row row = trees.Fill(tree);
        for (Cell& cell : points.Fill(point)) row.push_back(std::move(cell));
        return writer->Write(row);
      }));
  return writer->Finish();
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
  return ForEachTree(connection, spec, [&](const v1::TreeClass& member, const v1::Point&) {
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
  return ListTrees(connection, spec, ChosenFormat(arguments));
}

}  // namespace

Command TreesCommand() {
  return {.name = "trees",
          .summary = "List, convert or draw a tree or an ensemble, and simulate nothing",
          .flags = JoinFlags({SpecFlags(SpecUse::kTrees),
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
