#include "server/results/recordings.h"

#include <optional>
#include <span>
#include <string_view>
#include <variant>
#include <vector>

#include "absl/strings/str_cat.h"
#include "heminode/statistics/histogram.h"
#include "heminode/status_macros.h"
#include "server/store/jobs.h"
#include "server/store/recordings.h"

namespace heminode::server {
namespace {

constexpr double kDefaultBinWidthMs = 1;

absl::StatusOr<JobResults> OpenRecorded(JobReader& jobs, std::string_view id, v1::JobKind kind) {
  HEMINODE_ASSIGN_OR_RETURN(JobResults job, jobs.Open(id));
  if (job.plan().spec().kind() == kind) return job;
  return absl::FailedPreconditionError(
      absl::StrCat("job ", job.id(),
                   kind == v1::JOB_KIND_TRACE ? " kept no voltages; submit it as a trace job"
                                              : " kept no spike times; submit it as a spikes job"));
}

// Visits each row whose unit has ended well.
absl::Status VisitFinishedRows(JobResults& job,
                               absl::FunctionRef<absl::Status(int64_t row, int64_t unit)> visit) {
  for (int64_t row = 0; row < job.plan().row_count(); ++row) {
    const int64_t unit = job.plan().RowAt(row).unit;
    HEMINODE_ASSIGN_OR_RETURN(const Outcome* outcome, job.Find(unit));
    if (outcome == nullptr || !std::holds_alternative<Firing>(outcome->value)) continue;
    HEMINODE_RETURN_IF_ERROR(visit(row, unit));
  }
  // A stream that was cut short by the job's deletion must not end as if it were whole.
  return ReadJob(job.store(), job.id()).status();
}

}  // namespace

absl::Status StreamSpikes(JobReader& jobs, const v1::StreamSpikesRequest& request,
                          Sink<v1::SpikeChunk> sink) {
  HEMINODE_ASSIGN_OR_RETURN(JobResults job,
                            OpenRecorded(jobs, request.job_id(), v1::JOB_KIND_SPIKES));
  v1::SpikeChunk chunk;
  return VisitFinishedRows(job, [&](int64_t row, int64_t unit) {
    chunk.set_row(row);
    return VisitSpikes(job.store(), job.id(), unit, [&](const StoredSpikes& spikes) {
      chunk.set_trial(spikes.trial);
      chunk.set_trial_duration_ms(spikes.trial_duration_ms);
      chunk.mutable_times_ms()->Assign(spikes.times_ms.begin(), spikes.times_ms.end());
      return sink(chunk);
    });
  });
}

absl::Status StreamHistograms(JobReader& jobs, const v1::StreamHistogramsRequest& request,
                              Sink<v1::Histogram> sink) {
  HEMINODE_ASSIGN_OR_RETURN(JobResults job,
                            OpenRecorded(jobs, request.job_id(), v1::JOB_KIND_SPIKES));
  HEMINODE_ASSIGN_OR_RETURN(
      const internal::IntervalHistogram empty,
      internal::IntervalHistogram::Create(
          request.has_bin_width_ms() ? request.bin_width_ms() : kDefaultBinWidthMs,
          request.has_max_interval_ms() ? std::optional(request.max_interval_ms()) : std::nullopt));
  return VisitFinishedRows(job, [&](int64_t row, int64_t unit) {
    internal::IntervalHistogram histogram = empty;
    HEMINODE_RETURN_IF_ERROR(VisitSpikes(job.store(), job.id(), unit, [&](const StoredSpikes& in) {
      histogram.Add(in.trial, in.trial_duration_ms, in.times_ms);
      return absl::OkStatus();
    }));
    const std::vector<double> density = histogram.DensityPerMs();
    v1::Histogram message;
    message.set_row(row);
    message.set_bin_width_ms(histogram.bin_width_ms());
    message.mutable_counts()->Add(histogram.counts().begin(), histogram.counts().end());
    message.mutable_density_per_ms()->Add(density.begin(), density.end());
    message.set_overflow_count(histogram.overflow_count());
    return sink(message);
  });
}

absl::Status StreamTrace(JobReader& jobs, const v1::StreamTraceRequest& request,
                         Sink<v1::TraceChunk> sink) {
  HEMINODE_ASSIGN_OR_RETURN(JobResults job,
                            OpenRecorded(jobs, request.job_id(), v1::JOB_KIND_TRACE));
  const v1::TraceOptions& trace = job.plan().spec().trace();
  v1::TraceChunk chunk;
  chunk.set_interval_ms(trace.interval_ms());
  *chunk.mutable_nodes() = trace.nodes();
  return VisitFinishedRows(job, [&](int64_t row, int64_t unit) {
    chunk.set_row(row);
    int64_t samples = 0;
    return VisitVoltages(job.store(), job.id(), unit, [&](std::span<const float> voltages) {
      chunk.set_first_sample(samples);
      chunk.mutable_voltages_mv()->Assign(voltages.begin(), voltages.end());
      samples += std::ssize(voltages) / trace.nodes_size();
      return sink(chunk);
    });
  });
}

}  // namespace heminode::server
