#include <array>
#include <vector>

#include "heminode/response/stimulus_analysis.h"
#include "heminode/status_macros.h"
#include "server/kinds/firing/stimulus_table.h"
#include "server/kinds/response/measure_columns.h"
#include "server/kinds/response/response_tables.h"
#include "server/parameters/grid.h"
#include "server/planning/stimulus.h"
#include "server/tables/recording_table.h"

namespace heminode::server {
namespace {

// Calls `write` with each unit's stimulus and outcome.
absl::Status WriteCurves(
    JobResults& job, const std::vector<Column>& columns, TableWriter& writer,
    absl::FunctionRef<absl::Status(const Stimulus&, const ResponseOutcome&)> write) {
  const Plan& plan = job.plan();
  return WriteRecordingTable(job, columns, writer, [&](int64_t unit) -> absl::Status {
    HEMINODE_ASSIGN_OR_RETURN(const Outcome* outcome, job.Find(unit));
    if (outcome == nullptr) return absl::NotFoundError("the job's results have been deleted");
    const Parameters parameters = plan.ParametersAt(plan.PointAt(plan.RowOfUnit(unit).point));
    return write(parameters.stimulus, ResponseOutcome(outcome->numbers));
  });
}

}  // namespace

absl::Status WritePsthTable(JobResults& job, const v1::ReadTableRequest& /*request*/,
                            TableWriter& writer) {
  const v1::StimulusShape shape = ShapeOf(job.plan().spec());
  const bool differs = shape == v1::STIMULUS_SHAPE_NOISE || shape == v1::STIMULUS_SHAPE_STATIC;
  if (differs) {
    writer.AddNote(
        "The stimulus differs in each trial, so it has no value here, and the rate shows only "
        "whether firing is steady. A spikes job with the same settings gives each trial's "
        "stimulus.");
  }
  const MeasureColumn rate = MeasureColumns(shape).front();
  const std::vector<Column> columns = {{.name = "time_ms", .unit = "ms"},
                                       ShownIf(!differs, StimulusColumn()),
                                       rate.Value(),
                                       rate.Error(),
                                       ShownIf(false, {.name = "bin_end_ms", .unit = "ms"})};
  return WriteCurves(job, columns, writer, [&](const Stimulus& s, const ResponseOutcome& outcome) {
    const int64_t bins = outcome.bins();
    for (int64_t bin = 0; bin < bins; ++bin) {
      const internal::TimeSpan span = {
          NthMultiple(bin, outcome.bin_ms()),
          bin + 1 < bins ? NthMultiple(bin + 1, outcome.bin_ms()) : s.window_ms};
      // The simulation takes the stimulus in single precision.
      const std::optional<double> mean = internal::MeanStimulus(s, span);
      const auto [rate_hz, rate_se_hz] = outcome.Bin(bin);
      HEMINODE_RETURN_IF_ERROR(writer.AddRow(
          std::array<Cell, 5>{span.start_ms, mean ? Cell(RoundToDigits(*mean, 7)) : Cell(),
                              CellOf(rate_hz), CellOf(rate_se_hz), span.end_ms}));
    }
    return absl::OkStatus();
  });
}

absl::Status WriteSpectrumTable(JobResults& job, const v1::ReadTableRequest& /*request*/,
                                TableWriter& writer) {
  writer.AddNote(
      "The coherence is corrected for bias, so it can be slightly negative. A phase is left out "
      "where the gain is within two errors of 0.");
  const MeasureColumn gain = {.stem = "gain", .unit = kGainUnit};
  const MeasureColumn phase = {.stem = "phase", .suffix = "_deg", .unit = "deg"};
  const MeasureColumn coherence = {.stem = "coherence"};
  const std::vector<Column> columns = {
      {"frequency_hz", v1::COLUMN_TYPE_DOUBLE, "Hz", v1::COLUMN_STYLE_FIXED},
      gain.Value(),
      phase.Value(),
      coherence.Value(),
      gain.Error(),
      phase.Error(),
      coherence.Error()};
  return WriteCurves(job, columns, writer, [&](const Stimulus& s, const ResponseOutcome& outcome) {
    for (int64_t point = 0; point < outcome.spectrum_points(); ++point) {
      const auto [g, p, c] = outcome.SpectrumAt(point);
      HEMINODE_RETURN_IF_ERROR(writer.AddRow(std::array<Cell, 7>{
          RoundToDigits(internal::SpectrumFrequencyHz(point, s.window_ms), 11), CellOf(g.value),
          CellOf(p.value), CellOf(c.value), CellOf(g.se), CellOf(p.se), CellOf(c.se)}));
    }
    return absl::OkStatus();
  });
}

}  // namespace heminode::server
