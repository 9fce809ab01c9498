#include "server/tables/trees_table.h"

#include <cmath>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "heminode/response/measure_summary.h"
#include "server/kinds/firing/firing_work.h"
#include "server/kinds/response/measure_columns.h"
#include "server/kinds/response/response_tables.h"
#include "server/parameters/parameter.h"
#include "server/planning/stimulus.h"
#include "server/tables/shared_notes.h"

namespace heminode::server {
namespace {

// A lesion changes the circuit, and so its noise and its random stimulus. The two trees' errors are
// therefore independent.
std::optional<internal::Measure> LesionChange(const LesionPair& pair, ResponseMeasure measure) {
  const auto lesioned = ResponseOutcome(pair.lesioned).Get(measure);
  const auto intact = ResponseOutcome(pair.intact).Get(measure);
  if (!lesioned || !intact) return std::nullopt;
  if (pair.is_intact) return internal::ExactMeasure(0);
  internal::Measure change = {.value = lesioned->value - intact->value};
  if (measure == ResponseMeasure::kPhase) change.value = internal::WrapDegrees(change.value);
  if (lesioned->se && intact->se) {
    change.se = std::sqrt(internal::Square(*lesioned->se) + internal::Square(*intact->se));
  }
  return change;
}

// Adds the columns of a value and its error.
template <typename Source, typename Get>
void AddMeasure(const MeasureColumn& column, const char* statistic, bool shown, Get get,
                Layout<Source>& layout) {
  layout.Add(ShownIf(shown, column.Value(statistic)), [get](const Source& source) {
    const std::optional<internal::Measure> measure = get(source);
    return measure ? Cell(measure->value) : Cell();
  });
  layout.Add(ShownIf(shown, column.Error(statistic)), [get](const Source& source) {
    const std::optional<internal::Measure> measure = get(source);
    return measure ? CellOf(measure->se) : Cell();
  });
}

std::string ResponseNote(v1::StimulusShape shape, const Numbers& numbers) {
  const Firing firing = ToFiringOutcome(numbers).firing;
  if (firing.spikes == 0) {
    const std::string reason =
        ZeroRateNote(static_cast<v1::ZeroRateReason>(firing.zero_rate_reason));
    return reason.empty() ? "no spikes" : reason;
  }
  const ResponseOutcome outcome(numbers);
  const auto share = outcome.Get(ResponseMeasure::kSpikeProbability);
  if (share && share->value < 1 - 1e-12) {
    return absl::StrFormat("no spike after the onset in %.3g%% of trials",
                           100 - 100 * share->value);
  }
  if (outcome.Get(ResponseMeasure::kGain) && !outcome.Get(ResponseMeasure::kPhase)) {
    return "the gain is too near 0 for a phase";
  }
  const bool lacks_information =
      (shape == v1::STIMULUS_SHAPE_NOISE && !outcome.Get(ResponseMeasure::kInformationRate)) ||
      (shape == v1::STIMULUS_SHAPE_STATIC && !outcome.Get(ResponseMeasure::kInformation));
  return lacks_information ? "too few trials for the information" : "";
}

}  // namespace

absl::Status WriteResponseTrees(JobResults& job, const v1::ReadTableRequest& /*request*/,
                                TableWriter& writer) {
  const v1::JobSpec& spec = job.plan().spec();
  const v1::StimulusShape shape = ShapeOf(spec);
  TreesTable table = {
      .parameters = ResponseParameters(spec),
      .note = [shape](const Numbers& numbers) { return ResponseNote(shape, numbers); }};
  const bool has_lesion = spec.lesion() != v1::LESION_UNSPECIFIED;
  const std::vector<MeasureColumn> columns = MeasureColumns(shape);
  for (const MeasureColumn& column : columns) {
    const ResponseMeasure measure = column.measure;
    // The note gives the share of trials with a spike, and a step has better rates than the mean.
    const bool secondary = measure == ResponseMeasure::kSpikeProbability ||
                           (measure == ResponseMeasure::kRate &&
                            (shape == v1::STIMULUS_SHAPE_STEP || shape == v1::STIMULUS_SHAPE_RAMP));
    AddMeasure(
        column, "", has_lesion ? column.main : !secondary,
        [measure](const Numbers& numbers) { return ResponseOutcome(numbers).Get(measure); },
        table.outcome);
    AddMeasure(
        column, "_change", column.main,
        [measure](const LesionPair& pair) { return LesionChange(pair, measure); }, table.change);
  }
  const auto add = [&table](Column column, auto member) {
    table.outcome.Add(ShownIf(false, std::move(column)), [member](const Numbers& numbers) {
      return ToFiringOutcome(numbers).firing.*member;
    });
  };
  add({"spikes", v1::COLUMN_TYPE_INT64}, &Firing::spikes);
  add({"measured_s", v1::COLUMN_TYPE_DOUBLE, "s"}, &Firing::measured_s);
  add({"trials", v1::COLUMN_TYPE_INT64}, &Firing::trials);
  // If the job names the bins, they have a column among its parameters.
  if (spec.parameters().bin_width_ms().empty()) {
    table.outcome.Add(ShownIf(false, {.name = "bin_width_ms", .unit = "ms"}),
                      [](const Numbers& numbers) { return ResponseOutcome(numbers).bin_ms(); });
  }
  table.outcome.Add(
      ShownIf(false, {"zero_rate_reason", v1::COLUMN_TYPE_STRING}), [](const Numbers& numbers) {
        const ZeroRateReason reason = ToFiringOutcome(numbers).firing.zero_rate_reason;
        return EnumWord(static_cast<v1::ZeroRateReason>(reason));
      });
  return WriteTreesTable(job, table, writer);
}

}  // namespace heminode::server
