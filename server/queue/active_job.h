#ifndef HEMINODE_SERVER_QUEUE_ACTIVE_JOB_H_
#define HEMINODE_SERVER_QUEUE_ACTIVE_JOB_H_

#include <cstdint>
#include <memory>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/synchronization/mutex.h"
#include "server/queue/admission.h"
#include "server/queue/fair_share.h"
#include "server/queue/job_units.h"
#include "server/queue/progress_rate.h"
#include "server/queue/queue.h"
#include "server/store/jobs.h"

namespace heminode::server {

struct ActiveUnit;

// A job whose end is not yet on disk. The queue's mutex guards all but `units`.
struct ActiveJob {
  JobRecord record;  // As committed.
  std::unique_ptr<JobUnits> units;
  JobSize size;
  bool has_rounds = false;      // Until the planner says that there is no next one.
  bool planning_round = false;  // A thread is in Scheduler::PlanNextRound.
  absl::Status round_error;     // Why the next round could not be planned.
  bool was_resumed = false;     // After a restart of the server.

  JobProgress progress;  // Ahead of the record's. Until the end, its error is the first failure's.
  bool changed = false;  // Since `progress` was last taken to be committed.
  bool cancelled = false;
  absl::Status cancel_error;  // Why the cancel could not be stored, at the latest attempt.
  absl::CondVar ended;

  int64_t next_unit = 0;  // No unit from here on has been opened.
  // Earlier units that were open when the job was suspended or the server stopped, lowest last.
  std::vector<int64_t> units_to_reopen;
  int64_t open_units = 0;
  std::vector<ActiveUnit*> runs;  // In the order of their units.
  // Runs that only wait for shards. There may be thousands, so they are out of the workers' way.
  absl::flat_hash_set<ActiveUnit*> parked_runs;

  Place place;
  Share share;
  Share* owner_share = nullptr;
  ProgressRate pace;
  double shown_fraction = 0;
};

// Makes the job go on with the units that `ended` does not mark.
void SkipEndedUnits(ActiveJob& job, const std::vector<bool>& ended);

// Whether a thread should now ask the planner for more units.
bool NeedsNextRound(const ActiveJob& job);
// Whether nothing is left but to record the job's end.
bool IsOver(const ActiveJob& job);
// Gives `progress` its final state, error and time.
void Conclude(const ActiveJob& job, JobProgress& progress);

// For a job that no worker has in hand.
JobStatus StoredStatus(JobRecord record);
// `open_expected_core_s` is what the job's open units have done.
JobStatus LiveStatus(ActiveJob& job, double open_expected_core_s);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_QUEUE_ACTIVE_JOB_H_
