#include "server/results/read_table.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "heminode/status_macros.h"
#include "server/kinds/registry.h"
#include "server/parameters/parameter.h"
#include "server/planning/convert.h"
#include "server/results/nodes_table.h"
#include "server/results/trees.h"
#include "server/tables/common_columns.h"

namespace heminode::server {
namespace {

absl::StatusOr<Table> FindTable(const Plan& plan, const std::string& name) {
  std::vector<Table> tables = KindOf(plan).Tables(plan.spec());
  const auto found = name.empty() ? tables.begin() : std::ranges::find(tables, name, &Table::name);
  if (found != tables.end()) return std::move(*found);
  const auto append_name = [](std::string* text, const Table& table) { *text += table.name; };
  return absl::InvalidArgumentError(absl::StrCat("a ", EnumWord(plan.spec().kind()), " job has no ",
                                                 Excerpt(name), " table; it has ",
                                                 absl::StrJoin(tables, ", ", append_name)));
}

absl::Status WriteTreeList(const v1::JobSpec& spec, TableWriter& writer) {
  HEMINODE_ASSIGN_OR_RETURN(const Plan plan, PlanTreesOnly(spec));
  const Layout<v1::TreeClass> trees = TreeLayout(plan.spec(), /*use_heading=*/false);
  const Layout<v1::TreeClass> names = NameLayout(plan.spec());
  const Layout<v1::Point> swept = SweptLayout(plan.spec());
  std::vector<Column> columns = trees.columns();
  swept.AppendColumns(columns);
  names.AppendColumns(columns);
  writer.Start(columns);
  std::vector<Cell> cells;
  for (int64_t point = 0; point < plan.point_count(); ++point) {
    cells.clear();
    swept.AppendCells(plan.PointAt(point), cells);
    HEMINODE_RETURN_IF_ERROR(writer.Hold(trees.columns().size(), cells));
    for (int64_t row = plan.FirstRow(point); row < plan.FirstRow(point + 1); ++row) {
      cells.clear();
      const v1::TreeClass tree = plan.TreeAt(plan.RowAt(row));
      trees.AppendCells(tree, cells);
      names.AppendCells(tree, cells);
      HEMINODE_RETURN_IF_ERROR(writer.AddRow(cells));
    }
  }
  return writer.Finish();
}

}  // namespace

absl::Status ReadTable(JobReader& jobs, const v1::ReadTableRequest& request,
                       Sink<v1::TableChunk> sink) {
  if (request.skip_rows() < 0) return absl::InvalidArgumentError("skip_rows must not be negative");
  v1::TableHeader header;
  if (request.has_trees_of()) {
    header.set_name(request.table().empty() ? "trees" : request.table());
    TableWriter writer(header, request.skip_rows(), sink);
    if (header.name() == "trees") return WriteTreeList(request.trees_of(), writer);
    if (header.name() == "nodes") return WriteNodesTable(request.trees_of(), writer);
    return absl::InvalidArgumentError(absl::StrCat(
        "a list of trees has no ", Excerpt(header.name()), " table; it has trees, nodes"));
  }
  HEMINODE_ASSIGN_OR_RETURN(const auto job, jobs.Open(request.job_id()));
  HEMINODE_ASSIGN_OR_RETURN(const Table table, FindTable(job->plan(), request.table()));
  header.set_name(table.name);
  header.set_partial(job->partial());
  TableWriter writer(header, request.skip_rows(), sink);
  HEMINODE_RETURN_IF_ERROR(table.write(*job, request, writer));
  return writer.Finish();
}

}  // namespace heminode::server
