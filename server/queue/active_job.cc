#include "server/queue/active_job.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "server/work/clocks.h"

namespace heminode::server {
namespace {

// Expected core times are estimates, so only a job that has ended with all its units shows 100%.
double FractionDone(const JobRecord& record, double done_expected_core_s) {
  constexpr double kNearlyDone = 0.999;
  if (HasEnded(record.progress.state) && record.progress.done_units == record.total_units) return 1;
  return record.expected_core_s > 0
             ? std::min(done_expected_core_s / record.expected_core_s, kNearlyDone)
             : 0;
}

}  // namespace

void SkipEndedUnits(ActiveJob& job, const std::vector<bool>& ended) {
  job.next_unit = ended.rend() - std::find(ended.rbegin(), ended.rend(), true);
  for (int64_t unit = job.next_unit - 1; unit >= 0; --unit) {
    if (!ended[unit]) job.units_to_reopen.push_back(unit);
  }
}

bool NeedsNextRound(const ActiveJob& job) {
  return job.has_rounds && !job.planning_round && !job.cancelled &&
         job.admission.state == AdmissionState::kAdmitted &&
         job.record.progress.done_units == job.record.total_units;
}

bool IsReadyToEnd(const ActiveJob& job) {
  return !HasEnded(job.progress.state) && job.share.threads == 0 &&
         (job.cancelled || (!job.has_rounds && job.progress.done_units == job.record.total_units));
}

void SetFinalState(const ActiveJob& job, JobProgress& progress) {
  const int64_t total_units = job.record.total_units;
  if (progress.done_units < total_units || job.has_rounds) {
    progress.state = JobState::kCancelled;
  } else {
    progress.state = progress.failed_units > 0 ? JobState::kFailed : JobState::kSucceeded;
  }
  if (progress.failed_units > 0) {
    progress.error =
        absl::StrCat(progress.failed_units, " of ", total_units, " units failed",
                     progress.failed_units == 1 ? ": " : ", among them: ", progress.error);
  } else if (!job.round_error.ok()) {
    progress.state = JobState::kFailed;
    progress.error =
        absl::StrCat("its next round could not be planned: ", job.round_error.message());
  }
  progress.end_time = absl::Now();
}

JobStatus StoredStatus(JobRecord record) {
  const double fraction = FractionDone(record, record.progress.done_expected_core_s);
  if (!HasEnded(record.progress.state)) record.progress.error.clear();
  return {std::move(record), fraction};
}

JobStatus LiveStatus(ActiveJob& job, double open_expected_core_s) {
  JobStatus status = StoredStatus(job.record);
  JobProgress& shown = status.record.progress;
  if (HasEnded(shown.state)) return status;
  if (job.progress.state != JobState::kQueued) shown.state = JobState::kRunning;
  shown.core_s = job.progress.core_s;
  const double done_expected_core_s = job.progress.done_expected_core_s + open_expected_core_s;
  job.shown_fraction = std::max(job.shown_fraction, FractionDone(job.record, done_expected_core_s));
  status.fraction = job.shown_fraction;
  if (done_expected_core_s < job.record.expected_core_s) {
    status.remaining_s = job.progress_rate.SecondsFor(
        job.record.expected_core_s - done_expected_core_s, SteadyTime());
  }
  return status;
}

}  // namespace heminode::server
