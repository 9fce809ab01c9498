#include "server/kinds/firing/firing_tables.h"

#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "heminode/status_macros.h"
#include "server/kinds/firing/firing_work.h"
#include "server/kinds/firing/summary.h"
#include "server/kinds/firing/survey_results.h"
#include "server/parameters/parameter.h"
#include "server/planning/surveys.h"
#include "server/tables/common_columns.h"
#include "server/tables/shared_notes.h"
#include "server/tables/trees_table.h"

namespace heminode::server {
namespace {

constexpr auto kDouble = v1::COLUMN_TYPE_DOUBLE;
constexpr auto kInteger = v1::COLUMN_TYPE_INT64;
constexpr auto kMeasured = v1::COLUMN_STYLE_MEASURED;
constexpr auto kError = v1::COLUMN_STYLE_ERROR;
constexpr auto kFixed = v1::COLUMN_STYLE_FIXED;

Column DataColumn(const char* name, v1::ColumnType type) {
  return {.name = name, .type = type, .place = v1::COLUMN_PLACE_DATA_ONLY};
}

std::vector<std::string> ReasonNotes(v1::ZeroRateReason reason) {
  const std::string note = ZeroRateNote(reason);
  return note.empty() ? std::vector<std::string>() : std::vector{note};
}

v1::ZeroRateReason ReasonOf(const Numbers& numbers) {
  return static_cast<v1::ZeroRateReason>(ToFiringOutcome(numbers).firing.zero_rate_reason);
}

std::string FiringNote(const Numbers& numbers) {
  std::vector<std::string> notes = ReasonNotes(ReasonOf(numbers));
  if (ToFiringOutcome(numbers).capped) notes.emplace_back("capped");
  return absl::StrJoin(notes, "; ");
}

// Whether the point of a job with a mean precision needs more rounds.
bool IsBetweenRounds(const v1::Summary& summary) {
  return summary.has_measured_s() && summary.stop_reason() == v1::STOP_REASON_UNSPECIFIED;
}

std::string SummaryNote(const v1::Summary& summary) {
  std::vector<std::string> notes = ReasonNotes(summary.zero_rate_reason());
  if (summary.missing_probability() > 0) {
    notes.push_back(
        absl::StrFormat("partial: %.3g%% missing", 100 * summary.missing_probability()));
  } else if (IsBetweenRounds(summary)) {
    notes.emplace_back("partial: short of the precision");
  }
  if (summary.stop_reason() == v1::STOP_REASON_CAPPED)
    notes.emplace_back("capped by max_total_duration");
  if (summary.stop_reason() == v1::STOP_REASON_TOO_FEW_SPIKES) {
    notes.emplace_back("too few spikes for the precision");
  }
  if (summary.no_cv_probability() > 0) {
    notes.push_back(absl::StrFormat("%.3g%% without a CV", 100 * summary.no_cv_probability()));
  }
  if (summary.capped_trees() > 0) notes.push_back(absl::StrCat(summary.capped_trees(), " capped"));
  return absl::StrJoin(notes, "; ");
}

// Adds columns that are named for fields of v1::Summary.
void AddSummaryFields(std::initializer_list<Column> columns, Layout<v1::Summary>& layout) {
  for (const Column& column : columns) {
    const auto* field = v1::Summary::descriptor()->FindFieldByName(column.name);
    layout.Add(column, [field, type = column.type](const v1::Summary& summary) -> Cell {
      const auto& reflection = *v1::Summary::GetReflection();
      if (field->has_presence() && !reflection.HasField(summary, field)) return {};
      if (type == kInteger) return reflection.GetInt64(summary, field);
      return reflection.GetDouble(summary, field);
    });
  }
}

Layout<v1::Summary> SummaryLayout(bool partial) {
  Layout<v1::Summary> layout;
  AddSummaryFields({{"trees", kInteger},
                    {"mean_rate_hz", kDouble, "Hz", kMeasured},
                    {"mean_rate_se_hz", kDouble, "Hz", kError},
                    {"rate_sd_hz", kDouble, "Hz", kMeasured},
                    {"rate_variability", kDouble, "", kFixed},
                    {"min_rate_hz", kDouble, "Hz", kMeasured},
                    {"max_rate_hz", kDouble, "Hz", kMeasured},
                    {"mean_cv", kDouble, "", kFixed},
                    DataColumn("no_cv_probability", kDouble),
                    DataColumn("missing_probability", kDouble),
                    DataColumn("cached_trees", kInteger),
                    DataColumn("capped_trees", kInteger)},
                   layout);
  if (partial) {
    layout.Add(DataColumn("partial", v1::COLUMN_TYPE_BOOL), [](const v1::Summary& summary) {
      return summary.missing_probability() > 0 || IsBetweenRounds(summary);
    });
  }
  AddSummaryFields({{"rate_sd_se_hz", kDouble, "Hz", kError},
                    {"rate_variability_se", kDouble, "", kError},
                    {"mean_cv_se", kDouble, "", kError}},
                   layout);
  layout.Add(DataColumn("zero_rate_reason", v1::COLUMN_TYPE_STRING),
             [](const v1::Summary& summary) { return EnumWord(summary.zero_rate_reason()); });
  return layout;
}

Layout<v1::Summary> SurveyLayout() {
  Layout<v1::Summary> layout;
  layout.Add({"measured_s", kDouble, "s"}, &v1::Summary::measured_s);
  layout.Add(DataColumn("capped", v1::COLUMN_TYPE_BOOL), [](const v1::Summary& summary) {
    return !IsBetweenRounds(summary) && summary.stop_reason() != v1::STOP_REASON_REACHED;
  });
  layout.Add(DataColumn("stop_reason", v1::COLUMN_TYPE_STRING),
             [](const v1::Summary& summary) { return EnumWord(summary.stop_reason()); });
  return layout;
}

Layout<Summary> PopulationLayout() {
  Layout<Summary> layout;
  const auto add = [&layout](Column column, std::optional<double> Summary::* member) {
    layout.Add(std::move(column),
               [member](const Summary& summary) { return CellOf(summary.*member); });
  };
  add({"population_mean_rate_se_hz", kDouble, "Hz", kError}, &Summary::mean_rate_se_hz);
  add({"population_rate_sd_hz", kDouble, "Hz", kMeasured}, &Summary::rate_sd_hz);
  add({"population_rate_sd_se_hz", kDouble, "Hz", kError}, &Summary::rate_sd_se_hz);
  add({"population_rate_variability", kDouble, "", kFixed}, &Summary::rate_variability);
  add({"population_rate_variability_se", kDouble, "", kError}, &Summary::rate_variability_se);
  return layout;
}

// A lesion changes the circuit and so its noise. The two rates' errors are therefore independent.
Cell RateChangeError(const LesionPair& pair) {
  if (pair.is_intact) return 0.0;
  const std::optional<double> lesioned = ToFiringOutcome(pair.lesioned).firing.rate_se_hz;
  const std::optional<double> intact = ToFiringOutcome(pair.intact).firing.rate_se_hz;
  return lesioned && intact ? Cell(std::sqrt(*lesioned * *lesioned + *intact * *intact)) : Cell();
}

}  // namespace

absl::Status WriteFiringTable(JobResults& job, const v1::ReadTableRequest& /*request*/,
                              TableWriter& writer) {
  TreesTable table = {.parameters = {"kappa", "current", "noise"}, .note = FiringNote};
  const auto add = [&table](Column column, auto member) {
    table.outcome.Add(std::move(column), [member](const Numbers& numbers) {
      return CellOf(std::optional(ToFiringOutcome(numbers).firing.*member));
    });
  };
  Column measured = {"measured_s", kDouble, "s"};
  WeightedRows rows(job);
  table.row_at = [&rows](int64_t index) { return rows.At(index); };
  if (HasMeanPrecision(job.plan().spec())) {
    if (job.plan().spec().has_ensemble())
      table.table_note = "Weight these rows by their probability in any mean or histogram.";
  } else if (job.plan().spec().parameters().precision().empty()) {
    measured.place = v1::COLUMN_PLACE_DATA_ONLY;
  }
  add({"rate_hz", kDouble, "Hz", kMeasured}, &Firing::rate_hz);
  add({"rate_se_hz", kDouble, "Hz", kError}, &Firing::rate_se_hz);
  add({"cv", kDouble, "", kFixed}, &Firing::cv);
  add({"cv_se", kDouble, "", kError}, &Firing::cv_se);
  add({"spikes", kInteger}, &Firing::spikes);
  add(measured, &Firing::measured_s);
  add(DataColumn("trials", kInteger), &Firing::trials);
  table.outcome.Add(DataColumn("capped", v1::COLUMN_TYPE_BOOL),
                    [](const Numbers& numbers) { return ToFiringOutcome(numbers).capped; });
  table.later_outcome.Add(DataColumn("zero_rate_reason", v1::COLUMN_TYPE_STRING),
                          [](const Numbers& numbers) { return EnumWord(ReasonOf(numbers)); });
  table.change.Add({"rate_change_hz", kDouble, "Hz", kMeasured}, [](const LesionPair& pair) {
    return ToFiringOutcome(pair.lesioned).firing.rate_hz -
           ToFiringOutcome(pair.intact).firing.rate_hz;
  });
  table.change.Add({"rate_change_se_hz", kDouble, "Hz", kError}, RateChangeError);
  return WriteTreesTable(job, table, writer);
}

absl::Status WriteSummaryTable(JobResults& job, const v1::ReadTableRequest& /*request*/,
                               TableWriter& writer) {
  const Plan& plan = job.plan();
  const bool is_survey = HasMeanPrecision(plan.spec());
  std::vector<std::string_view> parameters = {"kappa", "current", "noise", "p0"};
  if (is_survey) parameters.emplace_back("max_total_duration");
  const Layout<v1::Point> points = PointLayout(plan, parameters);
  const Layout<v1::Summary> statistics = SummaryLayout(job.partial());
  const Layout<v1::Point> trailing = TrailingLayout(plan.spec());
  std::vector<Column> columns = points.columns();
  statistics.AppendColumns(columns);
  trailing.AppendColumns(columns);
  const std::string& name = plan.spec().tree().name();
  if (!name.empty())
    columns.push_back(
        {.name = "name", .type = v1::COLUMN_TYPE_STRING, .place = v1::COLUMN_PLACE_HEADING});
  const Layout<Summary> population = PopulationLayout();
  if (plan.spec().has_collection()) population.AppendColumns(columns);
  const Layout<v1::Summary> survey = is_survey ? SurveyLayout() : Layout<v1::Summary>();
  survey.AppendColumns(columns);
  columns.push_back(
      {.name = "note", .type = v1::COLUMN_TYPE_STRING, .place = v1::COLUMN_PLACE_DISPLAY_ONLY});
  writer.Start(columns);
  AddNotesOnSummarisedTrees(plan.spec(), writer);
  for (int64_t point = 0; point < plan.point_count(); ++point) {
    HEMINODE_ASSIGN_OR_RETURN(const v1::Summary summary, Summarise(job, point));
    std::vector<Cell> cells;
    points.AppendCells(summary.point(), cells);
    statistics.AppendCells(summary, cells);
    trailing.AppendCells(summary.point(), cells);
    if (!name.empty()) cells.emplace_back(name);
    if (plan.spec().has_collection()) {
      HEMINODE_ASSIGN_OR_RETURN(const Summary sample, SummarisePopulation(job, point));
      population.AppendCells(sample, cells);
    }
    survey.AppendCells(summary, cells);
    cells.emplace_back(SummaryNote(summary));
    HEMINODE_RETURN_IF_ERROR(writer.AddRow(cells));
  }
  return absl::OkStatus();
}

}  // namespace heminode::server
