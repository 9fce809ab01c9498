// The part of the scheduler that writes to the store. It all runs on the commit thread.

#include <spdlog/spdlog.h>

#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/escaping.h"
#include "heminode/status_macros.h"
#include "server/queue/scheduler.h"
#include "server/store/connection.h"
#include "server/sync/locks.h"

namespace heminode::server {
namespace {

constexpr absl::Duration kCommitInterval = absl::Milliseconds(200);

void LogEnd(int64_t id, const JobProgress& progress) {
  if (progress.state == JobState::kFailed) {
    spdlog::warn("job {} failed: {}", id, absl::CHexEscape(progress.error));
    return;
  }
  spdlog::info("job {} {}: {} units done, {} of them cached, in {:.3f} core-seconds", id,
               progress.state == JobState::kCancelled ? "was cancelled" : "succeeded",
               progress.done_units, progress.cached_units, progress.core_s);
}

}  // namespace

void Scheduler::RunCommitThread() {
  MutexLock lock(mutex_);
  for (bool is_last = false; !is_last;) {
    ReviewLoans();
    ReviewAdmission();
    if (!commit_now_) {
      commit_due_.WaitWithTimeout(&mutex_,
                                  jobs_.empty() ? absl::InfiniteDuration() : kCommitInterval);
    }
    commit_now_ = false;
    SuspendLeavingJobs();
    is_last = compute_threads_stopped_;
    if (graph_.change_bytes() >= kMaxChangeBytes) work_ready_.Signal();
    Changes changes = graph_.TakeChanges();
    for (const auto& [id, job] : jobs_) {
      if (std::exchange(job->changed, false)) changes.jobs.emplace_back(id, job->progress);
    }
    if (changes.jobs.empty() && changes.batches.empty() && changes.used_entries.empty() &&
        changes.totals.spent_core_s == 0) {
      continue;
    }
    if (!CommitWithRetries(changes)) return;
    Publish(changes);
  }
}

bool Scheduler::CommitWithRetries(Changes& changes) {
  while (true) {
    Unlock(mutex_);
    const absl::Status status = Commit(store_, changes);
    Lock(mutex_);
    const bool was_ok = std::exchange(storage_status_, status).ok();
    if (status.ok() && !was_ok) {
      spdlog::info("results can be stored again, so jobs continue");
      work_ready_.Signal();
    }
    if (status.ok()) return true;
    if (was_ok) spdlog::error("jobs are paused: {}", std::string(status.message()));
    CommitOnlyCancels(changes);
    if (compute_threads_stopped_) return false;
    commit_due_.WaitWithTimeout(&mutex_, kRetryInterval);
  }
}

void Scheduler::CommitOnlyCancels(Changes& changes) {
  Changes cancels;
  for (const auto& [id, job] : jobs_) {
    if (!job->cancelled || !HasEnded(job->progress.state)) continue;
    JobProgress progress = job->record.progress;
    progress.core_s = job->progress.core_s;
    SetFinalState(*job, progress);
    cancels.jobs.emplace_back(id, std::move(progress));
  }
  if (cancels.jobs.empty()) return;
  Unlock(mutex_);
  const absl::Status status = store_.Write(Durability::kPowerLoss, [&](Connection& connection) {
    for (const auto& [id, progress] : cancels.jobs) {
      HEMINODE_RETURN_IF_ERROR(UpdateJob(connection, id, progress));
    }
    return absl::OkStatus();
  });
  Lock(mutex_);
  if (status.ok()) {
    Publish(cancels);
    ReviewLoans();
    absl::flat_hash_set<int64_t> present;
    for (const auto& [id, job] : jobs_) present.insert(id);
    graph_.DiscardChanges(changes, [&](int64_t id) { return !present.contains(id); });
    return;
  }
  for (const auto& [id, progress] : cancels.jobs) {
    ActiveJob& job = *jobs_.at(id);
    job.cancel_error = status;
    job.ended.SignalAll();
  }
}

void Scheduler::Publish(const Changes& changes) {
  graph_.MarkCommitted(changes);
  for (const auto& [id, progress] : changes.jobs) {
    ActiveJob& job = *jobs_.at(id);
    job.record.progress = progress;
    if (NeedsNextRound(job)) work_ready_.Signal();
    if (!HasEnded(progress.state)) continue;
    LogEnd(id, progress);
    job.ended.SignalAll();
    jobs_.erase(id);
  }
}

}  // namespace heminode::server
