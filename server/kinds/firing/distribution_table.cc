#include "server/kinds/firing/distribution_table.h"

#include <optional>
#include <vector>

#include "heminode/status_macros.h"
#include "heminode/survey/stopping.h"
#include "server/kinds/firing/survey_results.h"
#include "server/parameters/parameter.h"
#include "server/planning/surveys.h"
#include "server/tables/common_columns.h"

namespace heminode::server {
namespace {

Layout<internal::RateBin> RateBinLayout() {
  using Bin = internal::RateBin;
  Layout<Bin> layout;
  layout.Add({.name = "bin_start_hz", .unit = "Hz"}, &Bin::start_hz);
  layout.Add({.name = "bin_end_hz", .unit = "Hz"}, &Bin::end_hz);
  layout.Add({.name = "probability", .style = v1::COLUMN_STYLE_MEASURED}, &Bin::probability);
  layout.Add({.name = "probability_se", .style = v1::COLUMN_STYLE_ERROR}, &Bin::probability_se);
  layout.Add({.name = "density_per_hz", .unit = "1/Hz", .style = v1::COLUMN_STYLE_MEASURED},
             [](const Bin& bin) { return bin.probability / (bin.end_hz - bin.start_hz); });
  layout.Add({.name = "density_se_per_hz", .unit = "1/Hz", .style = v1::COLUMN_STYLE_ERROR},
             [](const Bin& bin) { return bin.probability_se / (bin.end_hz - bin.start_hz); });
  return layout;
}

}  // namespace

absl::Status WriteDistributionTable(JobResults& job, const v1::ReadTableRequest& request,
                                    TableWriter& writer) {
  const Plan& plan = job.plan();
  const Layout<v1::Point> points = PointLayout(plan, {"kappa", "current", "noise", "p0"});
  const Layout<internal::RateBin> bins = RateBinLayout();
  const Layout<v1::Point> trailing = TrailingLayout(plan.spec());
  std::vector<Column> columns = points.columns();
  bins.AppendColumns(columns);
  trailing.AppendColumns(columns);
  columns.push_back(
      {.name = "stop_reason", .type = v1::COLUMN_TYPE_STRING, .place = v1::COLUMN_PLACE_DATA_ONLY});
  writer.Start(columns);
  writer.AddNote("These are measured rates, so each tree's own error widens the distribution.");
  std::optional<double> width_hz;
  if (request.has_bin_width_hz()) width_hz = request.bin_width_hz();
  std::vector<Cell> cells;
  for (int64_t index = 0; index < plan.point_count(); ++index) {
    const v1::Point point = plan.PointAt(index);
    HEMINODE_ASSIGN_OR_RETURN(const AssessedPoint assessed, AssessPoint(job, index));
    if (!internal::AllHaveResults(assessed.trees)) continue;
    HEMINODE_ASSIGN_OR_RETURN(const std::vector<internal::RateBin> distribution,
                              plan.SurveyAt(index).Distribution(GoalAt(point, plan.point_count()),
                                                                assessed.trees, width_hz));
    for (const internal::RateBin& bin : distribution) {
      cells.clear();
      points.AppendCells(point, cells);
      bins.AppendCells(bin, cells);
      trailing.AppendCells(point, cells);
      cells.emplace_back(EnumWord(static_cast<v1::StopReason>(assessed.assessment.stop)));
      HEMINODE_RETURN_IF_ERROR(writer.AddRow(cells));
    }
  }
  return absl::OkStatus();
}

}  // namespace heminode::server
