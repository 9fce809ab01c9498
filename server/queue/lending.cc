// The part of the scheduler that serves shards. The WorkGraph treats a shard like one more compute
// thread, so caching, shared units, precision, progress and cancelling need no special code.

#include <utility>

#include "heminode/status_macros.h"
#include "server/queue/scheduler.h"
#include "server/queue/shard_leases.h"
#include "server/sync/locks.h"
#include "server/work/clocks.h"

namespace heminode::server {
namespace {

// A long stretch of cached units must not delay the reply to a shard.
constexpr absl::Duration kMaxLendingTime = absl::Milliseconds(200);

// Returns a slice if the task should not be lent: the cached entry if there is one, or an empty
// slice if there is a checkpoint, which only the server can continue from.
std::optional<Slice> SliceFromStore(const Store& store, const Task& task) {
  if (std::optional<Entry> entry = task.computation->LookUp(store)) {
    return Slice{.progress = 1, .result = *std::move(entry), .from_cache = true};
  }
  const bool was_saved =
      ReadCheckpoint(store, task.id.first, task.id.second).value_or(std::nullopt).has_value();
  return was_saved ? std::optional(Slice{}) : std::nullopt;
}

}  // namespace

absl::StatusOr<ShardOrders> Scheduler::Exchange(int64_t id, const ShardReport& report) {
  std::shared_ptr<ActiveJob> job;
  JobRecord record;
  {
    MutexLock lock(mutex_);
    const auto found = jobs_.find(id);
    if (found == jobs_.end()) return ShardOrders{.done = true};
    job = found->second;
    record = job->record;
  }
  HEMINODE_RETURN_IF_ERROR(CheckLendable(record));
  for (const Upload& upload : report.uploads) {
    HEMINODE_RETURN_IF_ERROR(CheckUpload(record, *job->units, upload));
  }

  MutexLock lock(mutex_);
  if (stopping_) return absl::UnavailableError("the server is stopping");
  if (job->cancelled || HasEnded(job->progress.state)) return ShardOrders{.done = true};
  std::shared_ptr<ShardLeases>& entry = leases_by_job_[id];
  if (entry == nullptr) entry = std::make_shared<ShardLeases>(graph_, *job);
  ShardLeases& leases = *entry;

  job->admission.state = AdmissionState::kAdmitted;
  job->admission.has_shards = true;
  ++job->share.threads;  // Keeps the job from ending, and so keeps `leases` valid.
  job->changed |= std::exchange(job->progress.state, JobState::kRunning) == JobState::kQueued;
  job->progress_rate.Add(0, SteadyTime());
  leases.ApplyReport(report);
  // The compute threads may all be busy with jobs of a higher priority.
  if (NeedsNextRound(*job)) PlanNextRound(*job);
  const bool has_work = !report.leaving && LendBatches(*job, leases, report.shard);
  ShardOrders orders = leases.OrdersFor(report.shard, has_work);
  --job->share.threads;

  EndFinishedJobs();
  if (graph_.change_bytes() >= kCommitBytes) RequestCommit();
  work_ready_.Signal();
  if (report.leaving || job->cancelled || HasEnded(job->progress.state)) orders = {.done = true};
  return orders;
}

bool Scheduler::LendBatches(ActiveJob& job, ShardLeases& leases, const Shard& shard) {
  const absl::Duration deadline = SteadyTime() + kMaxLendingTime;
  while (MayWork() && SteadyTime() < deadline && leases.MayBorrow(shard)) {
    const std::optional<Step> step = graph_.TakeStep(job, /*for_shard=*/true);
    if (!step) return false;
    if (step->task == nullptr) {
      Perform(job, *step, absl::ZeroDuration());
      continue;
    }
    const int64_t unit = WorkGraph::UnitOf(*step->task, job);
    Unlock(mutex_);
    std::optional<Slice> stored = SliceFromStore(store_, *step->task);
    Lock(mutex_);
    if (stored) {
      graph_.EndSlice(*step->task, *std::move(stored));
    } else {
      leases.Lend(shard, *step, unit);
    }
  }
  return storage_status_.ok();  // On a full disk, let the shards exit and free the cluster's cores.
}

void Scheduler::ReviewLoans() {
  for (auto entry = leases_by_job_.begin(); entry != leases_by_job_.end();) {
    ShardLeases& leases = *entry->second;
    const auto job = jobs_.find(entry->first);
    const bool has_ended = job == jobs_.end() || HasEnded(job->second->progress.state);
    // Another job may be waiting for a batch that was lent for the ended job.
    if (has_ended ? leases.RecallAll() : leases.RecallExpired()) work_ready_.Signal();
    if (!has_ended) {
      leases.Review(*job->second);
      job->second->admission.has_shards = leases.has_borrowers();
    }
    entry = has_ended ? leases_by_job_.erase(entry) : std::next(entry);
  }
}

}  // namespace heminode::server
