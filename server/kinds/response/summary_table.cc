#include <string>
#include <vector>

#include "absl/hash/hash.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "heminode/response/measure_summary.h"
#include "heminode/status_macros.h"
#include "server/kinds/response/measure_columns.h"
#include "server/kinds/response/response_tables.h"
#include "server/planning/stimulus.h"
#include "server/tables/common_columns.h"
#include "server/tables/shared_notes.h"

namespace heminode::server {
namespace {

using internal::MeasureSummary;

// The statistics of the trees at one point. Each list has an entry for each measure.
struct ResponseSummary {
  int64_t trees = 0;
  int64_t cached_trees = 0;
  double missing_probability = 0;
  std::vector<double> undefined_probability;  // Of the trees that have a result without it.
  std::vector<MeasureSummary> measures;
  std::vector<MeasureSummary> population;  // Only for a collection.
};

// Rows that come from one simulation agree in size and in every bit. Others agree so only if they
// have hardly a spike or no noise, and counting those as one can only widen the error.
uint64_t ResponseSimulationId(const TreeSize& size, const Numbers& numbers) {
  const std::string_view bytes(reinterpret_cast<const char*>(numbers.data()),
                               numbers.size() * sizeof(double));
  return absl::HashOf(size.leaves, size.nodes, bytes);
}

absl::StatusOr<ResponseSummary> SummariseResponses(JobResults& job, int64_t point,
                                                   const std::vector<MeasureColumn>& columns) {
  const Plan& plan = job.plan();
  const OwnTrees* own = plan.own_trees();
  ResponseSummary summary = {.undefined_probability = std::vector<double>(columns.size())};
  std::vector<std::vector<internal::TreeMeasure>> trees(columns.size());
  double whole = 0;
  for (int64_t index = plan.FirstRow(point); index < plan.FirstRow(point + 1); ++index) {
    const Row row = plan.RowAt(index);
    if (own != nullptr && own->IntactIndex(row.tree) != row.tree) continue;
    whole += row.probability;
    HEMINODE_ASSIGN_OR_RETURN(const Outcome* outcome, job.Find(row.unit));
    if (outcome == nullptr || outcome->error) {
      summary.missing_probability += row.probability;
      for (auto& of_measure : trees) of_measure.push_back({.probability = row.probability});
      continue;
    }
    ++summary.trees;
    if (outcome->cached) ++summary.cached_trees;
    const uint64_t simulation = ResponseSimulationId(plan.SizeAt(row), outcome->numbers);
    for (size_t i = 0; i < columns.size(); ++i) {
      const auto measure = ResponseOutcome(outcome->numbers).Get(columns[i].measure);
      trees[i].push_back({row.probability, measure, simulation});
      if (!measure) summary.undefined_probability[i] += row.probability;
    }
  }
  if (whole > 0) {
    summary.missing_probability /= whole;
    for (double& probability : summary.undefined_probability) probability /= whole;
  }
  for (size_t i = 0; i < columns.size(); ++i) {
    const auto summarise = columns[i].measure == ResponseMeasure::kPhase
                               ? internal::SummarisePhase
                               : internal::SummariseMeasure;
    summary.measures.push_back(summarise(trees[i], plan.spec().ensemble().samples()));
    if (plan.spec().has_collection()) {
      summary.population.push_back(summarise(trees[i], plan.spec().collection().trees_size()));
    }
  }
  return summary;
}

// The columns of measure number `i`. A population's mean is the sample's, so it is left out.
void AddMeasureStatistics(const MeasureColumn& column, size_t i, bool population,
                          Layout<ResponseSummary>& layout) {
  const auto add = [&](const char* prefix, Column added, bool shown,
                       std::optional<double> MeasureSummary::* member) {
    added.name = (population ? "population_" : "") + (prefix + added.name);
    layout.Add(ShownIf(shown && column.main, std::move(added)), [=](const ResponseSummary& all) {
      return CellOf((population ? all.population : all.measures)[i].*member);
    });
  };
  if (!population) add("mean_", column.Value(), true, &MeasureSummary::mean);
  add("mean_", column.Error(), true, &MeasureSummary::mean_se);
  add("", column.Value("_sd"), !population, &MeasureSummary::sd);
  add("", column.Error("_sd"), false, &MeasureSummary::sd_se);
  if (column.measure == ResponseMeasure::kPhase) return;
  const MeasureColumn ratio = {.stem = column.stem + "_variability"};
  add("", {ratio.stem, v1::COLUMN_TYPE_DOUBLE, "", v1::COLUMN_STYLE_FIXED}, !population,
      &MeasureSummary::variability);
  add("", ratio.Error(), !population, &MeasureSummary::variability_se);
}

std::string ResponseSummaryNote(const ResponseSummary& summary,
                                const std::vector<MeasureColumn>& columns) {
  std::vector<std::string> notes;
  if (summary.missing_probability > 0) {
    notes.push_back(absl::StrFormat("partial: %.3g%% missing", 100 * summary.missing_probability));
  }
  for (size_t i = 0; i < columns.size(); ++i) {
    if (!columns[i].main || summary.undefined_probability[i] == 0) continue;
    notes.push_back(absl::StrFormat("%.3g%% without %s", 100 * summary.undefined_probability[i],
                                    columns[i].Value().name));
  }
  return absl::StrJoin(notes, "; ");
}

Layout<ResponseSummary> ResponseSummaryLayout(const JobResults& job,
                                              const std::vector<MeasureColumn>& columns) {
  const v1::JobSpec& spec = job.plan().spec();
  Layout<ResponseSummary> layout;
  layout.Add({"trees", v1::COLUMN_TYPE_INT64}, &ResponseSummary::trees);
  for (size_t i = 0; i < columns.size(); ++i) AddMeasureStatistics(columns[i], i, false, layout);
  for (size_t i = 0; i < columns.size() && spec.has_collection(); ++i) {
    AddMeasureStatistics(columns[i], i, true, layout);
  }
  for (size_t i = 0; i < columns.size(); ++i) {
    const ResponseMeasure measure = columns[i].measure;
    if (measure == ResponseMeasure::kRate || measure == ResponseMeasure::kSpikeProbability)
      continue;
    layout.Add(ShownIf(false, {"no_" + columns[i].stem + "_probability"}),
               [i](const ResponseSummary& summary) { return summary.undefined_probability[i]; });
  }
  layout.Add(ShownIf(false, {"missing_probability"}), &ResponseSummary::missing_probability);
  layout.Add(ShownIf(false, {"cached_trees", v1::COLUMN_TYPE_INT64}),
             &ResponseSummary::cached_trees);
  if (job.partial()) {
    layout.Add(ShownIf(false, {"partial", v1::COLUMN_TYPE_BOOL}),
               [](const ResponseSummary& summary) { return summary.missing_probability > 0; });
  }
  if (const std::string& name = spec.tree().name(); !name.empty()) {
    layout.Add({.name = "name", .type = v1::COLUMN_TYPE_STRING, .place = v1::COLUMN_PLACE_HEADING},
               [name](const ResponseSummary&) { return name; });
  }
  return layout;
}

}  // namespace

absl::Status WriteResponseSummary(JobResults& job, const v1::ReadTableRequest& /*request*/,
                                  TableWriter& writer) {
  const Plan& plan = job.plan();
  const std::vector<MeasureColumn> measures = MeasureColumns(ShapeOf(plan.spec()));
  std::vector<std::string_view> parameters = ResponseParameters(plan.spec());
  parameters.emplace_back("p0");
  const Layout<v1::Point> points = PointLayout(plan, parameters);
  const Layout<ResponseSummary> statistics = ResponseSummaryLayout(job, measures);
  const Layout<v1::Point> trailing = TrailingLayout(plan.spec());
  std::vector<Column> columns = points.columns();
  statistics.AppendColumns(columns);
  trailing.AppendColumns(columns);
  columns.push_back(
      {.name = "note", .type = v1::COLUMN_TYPE_STRING, .place = v1::COLUMN_PLACE_DISPLAY_ONLY});
  writer.Start(columns);
  AddNotesOnSummarisedTrees(plan.spec(), writer);
  for (int64_t index = 0; index < plan.point_count(); ++index) {
    HEMINODE_ASSIGN_OR_RETURN(const auto summary, SummariseResponses(job, index, measures));
    const v1::Point point = plan.PointAt(index);
    std::vector<Cell> cells;
    points.AppendCells(point, cells);
    statistics.AppendCells(summary, cells);
    trailing.AppendCells(point, cells);
    cells.emplace_back(ResponseSummaryNote(summary, measures));
    HEMINODE_RETURN_IF_ERROR(writer.AddRow(cells));
  }
  return absl::OkStatus();
}

}  // namespace heminode::server
