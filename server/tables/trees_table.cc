#include "server/tables/trees_table.h"

#include <optional>
#include <utility>

#include "heminode/status_macros.h"
#include "server/tables/common_columns.h"

namespace heminode::server {
namespace {

void AppendOutcome(const Layout<Numbers>& layout, const Outcome& outcome,
                   std::vector<Cell>& cells) {
  if (outcome.error) {
    cells.resize(cells.size() + layout.columns().size());
  } else {
    layout.AppendCells(outcome.numbers, cells);
  }
}

std::string NoteOn(const Outcome& outcome, const TreesTable& table) {
  if (outcome.error) return "failed: " + *outcome.error;
  return table.note ? table.note(outcome.numbers) : "";
}

}  // namespace

absl::Status WriteTreesTable(JobResults& job, const TreesTable& table, TableWriter& writer) {
  const Plan& plan = job.plan();
  const Layout<v1::TreeClass> trees = TreeLayout(plan.spec(), /*use_heading=*/true);
  const Layout<v1::TreeClass> names = NameLayout(plan.spec());
  const bool has_lesion = plan.spec().lesion() != v1::LESION_UNSPECIFIED;
  const Layout<v1::Point> points = PointLayout(plan, table.parameters);
  const Layout<v1::Point> trailing = TrailingLayout(plan.spec());
  std::vector<Column> columns = trees.columns();
  const auto add = [&columns](const char* name, v1::ColumnType type, v1::ColumnPlace place) {
    columns.push_back({.name = name, .type = type, .place = place});
  };
  points.AppendColumns(columns);
  table.outcome.AppendColumns(columns);
  add("cached", v1::COLUMN_TYPE_BOOL, v1::COLUMN_PLACE_DATA_ONLY);
  add("error", v1::COLUMN_TYPE_STRING, v1::COLUMN_PLACE_DATA_ONLY);
  add("row", v1::COLUMN_TYPE_INT64, v1::COLUMN_PLACE_DATA_ONLY);
  if (job.partial()) add("partial", v1::COLUMN_TYPE_BOOL, v1::COLUMN_PLACE_HEADING);
  table.later_outcome.AppendColumns(columns);
  trailing.AppendColumns(columns);
  names.AppendColumns(columns);
  if (has_lesion) table.change.AppendColumns(columns);
  add("note", v1::COLUMN_TYPE_STRING, v1::COLUMN_PLACE_DISPLAY_ONLY);
  writer.Start(columns);
  if (!table.table_note.empty()) writer.AddNote(table.table_note);

  std::vector<Cell> cells;
  int64_t last_point = -1;
  v1::Point point;
  std::optional<Numbers> intact;
  for (int64_t index = 0; index < plan.row_count(); ++index) {
    HEMINODE_ASSIGN_OR_RETURN(const Row row,
                              table.row_at ? table.row_at(index) : plan.RowAt(index));
    HEMINODE_ASSIGN_OR_RETURN(const Outcome* outcome, job.Find(row.unit));
    // An intact tree's row comes before those of its lesions.
    const bool is_intact = has_lesion && plan.own_trees()->IntactIndex(row.tree) == row.tree;
    if (is_intact)
      intact =
          outcome == nullptr || outcome->error ? std::nullopt : std::optional(outcome->numbers);
    if (outcome == nullptr) continue;
    if (std::exchange(last_point, row.point) != row.point) point = plan.PointAt(row.point);
    cells.clear();
    const v1::TreeClass tree = plan.TreeAt(row);
    trees.AppendCells(tree, cells);
    points.AppendCells(point, cells);
    AppendOutcome(table.outcome, *outcome, cells);
    cells.insert(cells.end(), {outcome->cached, CellOf(outcome->error), index});
    if (job.partial()) cells.emplace_back(true);
    AppendOutcome(table.later_outcome, *outcome, cells);
    trailing.AppendCells(point, cells);
    names.AppendCells(tree, cells);
    if (intact && !outcome->error) {
      table.change.AppendCells({outcome->numbers, *intact, is_intact}, cells);
    } else if (has_lesion) {
      cells.resize(cells.size() + table.change.columns().size());
    }
    cells.emplace_back(NoteOn(*outcome, table));
    HEMINODE_RETURN_IF_ERROR(writer.AddRow(cells));
  }
  return absl::OkStatus();
}

}  // namespace heminode::server
