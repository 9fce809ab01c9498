// The part of the scheduler that serves shards. To the board a shard is one more worker, so the
// cache, shared runs, precision, progress and cancelling need nothing of their own.

#include <utility>

#include "heminode/status_macros.h"
#include "server/queue/scheduler.h"
#include "server/queue/shard_leases.h"
#include "server/work/clocks.h"

namespace heminode::server {
namespace {

// A long stretch of cached units must not keep a shard from hearing back.
constexpr absl::Duration kLongestDraw = absl::Milliseconds(200);

// What ends a task's step if the store has its entry, or a checkpoint that a shard would waste.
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
    absl::MutexLock lock(&mutex_);
    const auto found = jobs_.find(id);
    if (found == jobs_.end()) return ShardOrders{.done = true};
    job = found->second;
    record = job->record;
  }
  HEMINODE_RETURN_IF_ERROR(CheckLendable(record));
  for (const Upload& upload : report.uploads) {
    HEMINODE_RETURN_IF_ERROR(CheckUpload(record, *job->units, upload));
  }

  absl::MutexLock lock(&mutex_);
  if (stopping_) return absl::UnavailableError("the server is stopping");
  if (job->cancelled || HasEnded(job->progress.state)) return ShardOrders{.done = true};
  std::shared_ptr<ShardLeases>& place = ledgers_[id];
  if (place == nullptr) place = std::make_shared<ShardLeases>(graph_, *job);
  ShardLeases& ledger = *place;

  job->place.state = Place::State::kAdmitted;
  job->place.has_shards = true;
  ++job->share.workers;  // The job cannot end meanwhile, nor its ledger go.
  job->changed |= std::exchange(job->progress.state, JobState::kRunning) == JobState::kQueued;
  job->pace.Add(0, SteadyTime());
  ledger.Settle(report);
  const bool has_work = !report.leaving && Draw(*job, ledger, report.shard);
  ShardOrders orders = ledger.OrdersFor(report.shard, has_work);
  --job->share.workers;

  ConcludeJobs();
  if (graph_.change_bytes() >= kCommitBytes) HastenCommit();
  work_ready_.Signal();
  if (report.leaving || job->cancelled || HasEnded(job->progress.state)) orders = {.done = true};
  return orders;
}

bool Scheduler::Draw(ActiveJob& job, ShardLeases& ledger, const Shard& shard) {
  const absl::Duration deadline = SteadyTime() + kLongestDraw;
  while (MayWork() && SteadyTime() < deadline && ledger.MayBorrow(shard)) {
    const std::optional<Step> step = graph_.TakeStep(job, /*unbegun_only=*/true);
    if (!step) return false;
    if (step->task == nullptr) {
      Perform(job, *step, absl::ZeroDuration());
      continue;
    }
    const int64_t unit = WorkGraph::UnitOf(*step->task, job);
    mutex_.Unlock();
    std::optional<Slice> stored = SliceFromStore(store_, *step->task);
    mutex_.Lock();
    if (stored) {
      graph_.EndSlice(*step->task, *std::move(stored));
    } else {
      ledger.Lend(shard, *step, unit);
    }
  }
  return storage_.ok();  // A full disk is no reason to keep a cluster's cores.
}

void Scheduler::ReviewLoans() {
  for (auto place = ledgers_.begin(); place != ledgers_.end();) {
    ShardLeases& ledger = *place->second;
    const auto job = jobs_.find(place->first);
    const bool has_ended = job == jobs_.end() || HasEnded(job->second->progress.state);
    // Another job may be waiting for what an ended one had lent.
    if (has_ended ? ledger.RecallAll() : ledger.RecallOverdue()) work_ready_.Signal();
    if (!has_ended) {
      ledger.Review(*job->second);
      job->second->place.has_shards = ledger.has_borrowers();
    }
    place = has_ended ? ledgers_.erase(place) : std::next(place);
  }
}

}  // namespace heminode::server
