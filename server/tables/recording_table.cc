#include "server/tables/recording_table.h"

#include <array>

#include "heminode/status_macros.h"
#include "server/parameters/grid.h"
#include "server/planning/node_names.h"
#include "server/tables/common_columns.h"

namespace heminode::server {

absl::Status WriteRecordingTable(JobResults& job, const std::vector<Column>& own_columns,
                                 TableWriter& writer,
                                 absl::FunctionRef<absl::Status(int64_t unit)> write_unit) {
  const Plan& plan = job.plan();
  const Layout<v1::Point> swept = SweptLayout(plan.spec());
  const bool has_tuple = plan.spec().has_ensemble();
  const bool has_name = plan.spec().has_collection();
  const bool has_removed = plan.spec().lesion() != v1::LESION_UNSPECIFIED;
  const bool has_row = has_tuple || has_name || has_removed || !swept.columns().empty();
  std::vector<Column> columns;
  if (has_row) columns.push_back({"row", v1::COLUMN_TYPE_INT64});
  if (has_tuple) columns.push_back({"tuple", v1::COLUMN_TYPE_STRING, "", v1::COLUMN_STYLE_LIST});
  if (has_name) columns.push_back({"name", v1::COLUMN_TYPE_STRING});
  if (has_removed) columns.push_back({"removed", v1::COLUMN_TYPE_STRING});
  swept.AppendColumns(columns);
  columns.insert(columns.end(), own_columns.begin(), own_columns.end());
  if (job.partial()) {
    columns.push_back(
        {.name = "partial", .type = v1::COLUMN_TYPE_BOOL, .place = v1::COLUMN_PLACE_HEADING});
  }
  writer.Start(columns);
  if (job.partial())
    HEMINODE_RETURN_IF_ERROR(writer.Hold(columns.size() - 1, std::array{Cell(true)}));

  return job.VisitFinishedRows([&](int64_t index, const Row& row) {
    std::vector<Cell> key;
    if (has_row) key.emplace_back(index);
    if (has_tuple) key.emplace_back(plan.TreeAt(row).tuple());
    if (has_name)
      key.emplace_back(GivenTreeName(plan.spec(), plan.own_trees()->GivenIndex(row.tree)));
    if (has_removed) key.emplace_back(plan.own_trees()->LostLeaf(row.tree));
    swept.AppendCells(plan.PointAt(row.point), key);
    HEMINODE_RETURN_IF_ERROR(writer.Hold(0, key));
    return write_unit(row.unit);
  });
}

double NthMultiple(int64_t n, double step) {
  return RoundToDigits(static_cast<double>(n) * step, 15);
}

}  // namespace heminode::server
