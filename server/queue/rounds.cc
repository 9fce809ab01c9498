// The part of the scheduler that adds units to a job in rounds.

#include <utility>

#include "absl/time/clock.h"
#include "server/queue/scheduler.h"
#include "server/sync/locks.h"
#include "server/work/exceptions.h"

namespace heminode::server {

void Scheduler::PlanNextRound(ActiveJob& job) {
  job.planning_round = true;
  JobRecord record = job.record;
  Unlock(mutex_);
  absl::StatusOr<std::optional<NextRound>> round =
      CatchExceptions("the server", [&] { return planner_.next_round(record.id); });
  if (round.ok() && *round && (*round)->total_units <= record.total_units) {
    round = absl::InternalError("it has no new unit");
  }
  absl::Status stored;
  if (round.ok() && *round) {
    record.total_units = (*round)->total_units;
    record.expected_core_s = (*round)->expected_core_s;
    stored = ExtendJob(store_, record, (*round)->spec);
    if (stored.ok()) {
      job.units->Unload();
    } else {
      absl::SleepFor(kRetryInterval);  // The disk may be full. The round will be planned again.
    }
  }
  Lock(mutex_);
  job.planning_round = false;
  if (!round.ok() || !*round) {
    job.round_error = round.status();
    job.has_rounds = false;
  } else if (stored.ok()) {
    job.record.total_units = record.total_units;
    job.record.expected_core_s = record.expected_core_s;
    job.shown_fraction = 0;
  }
}

}  // namespace heminode::server
