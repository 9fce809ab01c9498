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

// A job whose final state is not yet stored. The scheduler's mutex guards all fields but `units`.
struct ActiveJob {
  JobRecord record;  // As last committed to the store.
  std::unique_ptr<JobUnits> units;
  JobSize size;
  bool has_rounds = false;      // Until the planner says that there is no next one.
  bool planning_round = false;  // A thread is in Scheduler::PlanNextRound.
  absl::Status round_error;     // Why the next round could not be planned.
  bool was_resumed = false;     // After a restart of the server.

  JobProgress progress;  // Newer than the record's. Until the end, `error` is the first failure.
  bool changed = false;  // Whether `progress` must be part of the next commit.
  bool cancelled = false;
  absl::Status cancel_error;  // Why the cancel could not be stored, at the latest attempt.
  absl::CondVar ended;

  int64_t next_unit = 0;  // No unit from here on has been opened.
  // Earlier units that were open when the job was suspended or the server stopped, lowest last.
  std::vector<int64_t> units_to_reopen;
  int64_t open_units = 0;
  std::vector<ActiveUnit*> active_units;  // In order of unit index.
  // Units that only wait for shards. There may be thousands, so they are kept out of the list that
  // the compute threads search.
  absl::flat_hash_set<ActiveUnit*> lent_units;

  AdmissionStatus admission;
  Share share;
  Share* owner_share = nullptr;
  ProgressRate progress_rate;
  double shown_fraction = 0;
};

// Makes the job continue with the units that `ended` does not mark.
void SkipEndedUnits(ActiveJob& job, const std::vector<bool>& ended);

// Whether a thread should now ask the planner for more units.
bool NeedsNextRound(const ActiveJob& job);
// Whether the job is complete or cancelled, and only its final state remains to be set.
bool IsReadyToEnd(const ActiveJob& job);
// Gives `progress` its final state, error and time.
void SetFinalState(const ActiveJob& job, JobProgress& progress);

// The status of a job according to its stored record alone.
JobStatus StoredStatus(JobRecord record);
// The status of a job in the scheduler. `open_expected_core_s` is the progress of its open units.
JobStatus LiveStatus(ActiveJob& job, double open_expected_core_s);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_QUEUE_ACTIVE_JOB_H_
