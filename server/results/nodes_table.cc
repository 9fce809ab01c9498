#include "server/results/nodes_table.h"

#include <algorithm>
#include <string>
#include <vector>

#include "heminode/status_macros.h"
#include "server/planning/node_names.h"
#include "server/results/trees.h"
#include "server/tables/common_columns.h"

namespace heminode::server {
namespace {

std::vector<Column> NodeColumns(const v1::JobSpec& spec) {
  constexpr auto kText = v1::COLUMN_TYPE_STRING;
  const auto geometry = spec.coupling() == v1::COUPLING_GEOMETRY ? v1::COLUMN_PLACE_UNSPECIFIED
                                                                 : v1::COLUMN_PLACE_DATA_ONLY;
  return {{.name = "tree",
           .type = kText,
           .place = spec.has_tree() ? v1::COLUMN_PLACE_HEADING : v1::COLUMN_PLACE_UNSPECIFIED},
          {"node", kText},
          {"parent", kText},
          {"generation", v1::COLUMN_TYPE_INT64},
          {"leaf", v1::COLUMN_TYPE_BOOL},
          {.name = "kappa", .unit = "mS/cm2", .style = v1::COLUMN_STYLE_MEASURED},
          {"area_um2", v1::COLUMN_TYPE_DOUBLE, "um2", v1::COLUMN_STYLE_MEASURED, geometry},
          {"diameter_um", v1::COLUMN_TYPE_DOUBLE, "um", v1::COLUMN_STYLE_MEASURED, geometry},
          {"length_um", v1::COLUMN_TYPE_DOUBLE, "um", v1::COLUMN_STYLE_MEASURED, geometry}};
}

absl::Status WriteNodesOfRow(const Plan& plan, const Row& row, const Layout<v1::Point>& swept,
                             TableWriter& writer) {
  const v1::Point point = plan.PointAt(row.point);
  HEMINODE_ASSIGN_OR_RETURN(const TreeInput input, plan.InputAt(row, point));
  const Parameters& p = input.parameters;
  const std::vector<int32_t> generations = input.tree.Generations();
  const std::vector<int32_t> leaves = input.tree.Leaves();
  const std::vector<int32_t> removed = plan.own_trees()->RemovedNodes(row.tree);
  const int index = plan.own_trees()->GivenIndex(row.tree);
  const v1::Tree& given = GivenTree(plan.spec(), index);
  const std::string name = GivenTreeName(plan.spec(), index);

  // `node` counts the nodes of the given tree, and `kept` those that were not removed.
  for (int32_t node = 0, kept = 0; node < given.parents_size(); ++node) {
    if (std::ranges::binary_search(removed, node)) continue;
    const bool is_root = given.parents(node) < 0;
    const bool traced = given.has_geometry();
    std::vector<Cell> cells = {
        name.empty() ? Cell() : name,
        NodeName(given, node),
        is_root ? Cell() : NodeName(given, given.parents(node)),
        int64_t{generations[kept]},
        std::ranges::binary_search(leaves, kept),
        is_root ? Cell() : Cell(p.link_kappas.empty() ? p.kappa : p.link_kappas[kept]),
        traced ? p.node_areas[kept] : Cell(),
        traced ? given.geometry().diameters_um(node) : Cell(),
        traced && !is_root ? given.geometry().link_lengths_um(node) : Cell()};
    swept.AppendCells(point, cells);
    HEMINODE_RETURN_IF_ERROR(writer.AddRow(cells));
    ++kept;
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status WriteNodesTable(const v1::JobSpec& spec, TableWriter& writer) {
  if (spec.has_ensemble()) {
    return absl::InvalidArgumentError("the table of nodes needs your own trees, not an ensemble");
  }
  HEMINODE_ASSIGN_OR_RETURN(const Plan plan, PlanLinksOnly(spec));
  // A swept kappa has its column already.
  const Layout<v1::Point> swept =
      spec.coupling() == v1::COUPLING_GEOMETRY ? SweptLayout(plan.spec()) : Layout<v1::Point>();
  std::vector<Column> columns = NodeColumns(spec);
  swept.AppendColumns(columns);
  writer.Start(columns);
  for (int64_t row = 0; row < plan.row_count(); ++row) {
    HEMINODE_RETURN_IF_ERROR(WriteNodesOfRow(plan, plan.RowAt(row), swept, writer));
  }
  return writer.Finish();
}

}  // namespace heminode::server
