#include "server/kinds/firing/stimulus_table.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "absl/strings/str_format.h"
#include "heminode/run/seeds.h"
#include "heminode/status_macros.h"
#include "server/kinds/firing/firing_work.h"
#include "server/planning/limits.h"
#include "server/tables/recording_table.h"

namespace heminode::server {
namespace {

// Ten samples or more in a period of noise, twenty in one of a sine, and ten in a pulse.
double SuitableSampleIntervalMs(const Stimulus& s, double dt_us) {
  double longest_ms = s.window_ms / 10;
  if (s.kind == StimulusKind::kNoise) longest_ms = 100 / s.cutoff_hz;
  if (s.kind == StimulusKind::kSine) longest_ms = 50 / s.frequency_hz;
  if (s.kind == StimulusKind::kStep) longest_ms = s.hold_ms / 10;
  if (s.kind == StimulusKind::kRamp) longest_ms = (s.rise_ms + s.hold_ms) / 10;
  if (s.kind == StimulusKind::kWaveform) {
    const std::span<const double> times_ms = s.waveform->times_ms();
    const double spacing_ms =
        (times_ms.back() - times_ms.front()) / static_cast<double>(times_ms.size() - 1);
    longest_ms = std::max(spacing_ms, dt_us / 1000);
  }
  for (const double round_ms : {1.0, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002}) {
    if (round_ms <= longest_ms * (1 + 1e-6)) return round_ms;
  }
  return 0.001;
}

struct StimulusSampling {
  int64_t trials = 0;
  double interval_ms = 0;
  double samples = 0;  // In each trial.
};

// The row's unit must have ended.
absl::StatusOr<StimulusSampling> SamplingOf(JobResults& job, const v1::ReadTableRequest& request,
                                            const Row& row) {
  const Plan& plan = job.plan();
  const v1::Point point = plan.PointAt(row.point);
  const double interval_ms =
      request.has_stimulus_interval_ms()
          ? request.stimulus_interval_ms()
          : SuitableSampleIntervalMs(plan.ParametersAt(point).stimulus, point.dt_us());
  const double length_ms =
      plan.spec().single_trial() ? 1000 * point.duration_s() : point.window_ms();
  HEMINODE_ASSIGN_OR_RETURN(const Outcome* outcome, job.Find(row.unit));
  if (outcome == nullptr) return absl::NotFoundError("the job's results have been deleted");
  // A sample that is inside the window only because of rounding is left out.
  return StimulusSampling{ToFiringOutcome(outcome->numbers).firing.trials, interval_ms,
                          std::ceil(length_ms / interval_ms * (1 - 1e-12))};
}

absl::Status CheckStimulusTableSize(JobResults& job, const v1::ReadTableRequest& request) {
  const double interval_ms = request.stimulus_interval_ms();
  if (request.has_stimulus_interval_ms() &&
      !(interval_ms >= kMinTraceIntervalMs && std::isfinite(interval_ms))) {
    return absl::InvalidArgumentError(
        absl::StrFormat("the stimulus's interval must be finite and at least %g ms, not %g",
                        kMinTraceIntervalMs, interval_ms));
  }
  double samples = 0;
  HEMINODE_RETURN_IF_ERROR(job.VisitFinishedRows([&](int64_t /*index*/, const Row& row) {
    const absl::StatusOr<StimulusSampling> sampling = SamplingOf(job, request, row);
    if (sampling.ok()) samples += static_cast<double>(sampling->trials) * sampling->samples;
    return sampling.status();
  }));
  if (samples <= kMaxStimulusSamples) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrFormat("the stimulus table would have %.3g rows, and the limit is %.0f; ask for a "
                      "longer interval between its samples, or run a shorter job",
                      samples, kMaxStimulusSamples));
}

}  // namespace

absl::StatusOr<internal::TrialStimuli> StimuliOfUnit(const Plan& plan, int64_t unit) {
  const Row row = plan.RowOfUnit(unit);
  HEMINODE_ASSIGN_OR_RETURN(const TreeInput input, plan.InputAt(row, plan.PointAt(row.point)));
  HEMINODE_ASSIGN_OR_RETURN(const Unit simulated, Unit::Create(input.tree, input.parameters));
  return internal::StimuliOf(simulated);
}

Column StimulusColumn() {
  return {"stimulus", v1::COLUMN_TYPE_DOUBLE, "uA/cm2", v1::COLUMN_STYLE_FIXED};
}

absl::Status WriteStimulusTable(JobResults& job, const v1::ReadTableRequest& request,
                                TableWriter& writer) {
  HEMINODE_RETURN_IF_ERROR(CheckStimulusTableSize(job, request));
  const std::vector<Column> columns = {
      {"trial", v1::COLUMN_TYPE_INT64}, {.name = "time_ms", .unit = "ms"}, StimulusColumn()};
  return WriteRecordingTable(job, columns, writer, [&](int64_t unit) -> absl::Status {
    HEMINODE_ASSIGN_OR_RETURN(const StimulusSampling sampling,
                              SamplingOf(job, request, job.plan().RowOfUnit(unit)));
    HEMINODE_ASSIGN_OR_RETURN(const internal::TrialStimuli stimuli,
                              StimuliOfUnit(job.plan(), unit));
    for (int64_t trial = 0; trial < sampling.trials; ++trial) {
      const auto signal = stimuli.Signal(trial);
      for (int64_t i = 0; i < static_cast<int64_t>(sampling.samples); ++i) {
        const double time_ms = NthMultiple(i, sampling.interval_ms);
        HEMINODE_RETURN_IF_ERROR(
            writer.AddRow(std::array<Cell, 3>{trial, time_ms, signal(time_ms)}));
      }
    }
    return absl::OkStatus();
  });
}

}  // namespace heminode::server
