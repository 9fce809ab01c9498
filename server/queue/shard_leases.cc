#include "server/queue/shard_leases.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>

#include "absl/time/clock.h"
#include "server/work/clocks.h"

namespace heminode::server {
namespace {

// Limits on the expected core time that a shard holds at once. It gets less near the end of the
// job, so that all shards finish together.
constexpr double kMaxHeldS = 2;
constexpr double kMinHeldS = 0.1;
// An idle shard stays long enough to take over from one that has died.
constexpr int kIdleLeases = 2;

}  // namespace

ShardLeases::ShardLeases(WorkGraph& graph, const ActiveJob& job)
    : graph_(graph), job_id_(job.record.id), was_resumed_(job.was_resumed) {
  Review(job);
}

void ShardLeases::ApplyReport(const ShardReport& report) {
  const Shard& shard = report.shard;
  Array& array = arrays_[shard.count];
  array.done_expected_core_s.try_emplace(shard.index);
  array.highest_shard = std::max(array.highest_shard, shard.index);

  Borrower& borrower = Renew(shard);
  for (const Upload& upload : report.uploads) Accept(shard, borrower, upload);
  if (report.leaving) {
    Recall(borrower);
  } else if (!borrower.held.empty()) {
    graph_.NoteProgress(*borrower.held.front().step.task, report.fraction);
  }
}

void ShardLeases::Accept(const Shard& shard, Borrower& borrower, const Upload& upload) {
  const auto found = std::ranges::find_if(
      borrower.held, [&](const Held& held) { return held.step.task->id.first == upload.loan.key; });
  if (found == borrower.held.end()) return;
  Task& task = *found->step.task;
  const int64_t charged_job = found->step.charged_job;
  borrower.held.erase(found);
  borrower.held_expected_core_s =
      borrower.held.empty() ? 0 : borrower.held_expected_core_s - task.expected_core_s;
  borrower.busy_time = SteadyTime();
  Array& array = arrays_[shard.count];
  array.done_expected_core_s[shard.index] += task.expected_core_s;
  array.total_done_expected_core_s += task.expected_core_s;
  missing_expected_core_s_ = std::max(0.0, missing_expected_core_s_ - task.expected_core_s);

  Slice slice = {.core_s = upload.core_s, .progress = 1, .gain = 1 - task.progress};
  if (upload.result.ok()) {
    const Entry entry = {.result = *upload.result,
                         .core_s = upload.core_s,
                         .job = charged_job,
                         .use_time = absl::Now()};
    slice.result = entry;
    slice.change = BatchChange{.key = task.id.first, .scope = task.id.second, .state = entry};
  } else {
    slice.result = upload.result.status();
  }
  graph_.EndLoan(task, std::move(slice));
}

bool ShardLeases::MayBorrow(const Shard& shard) {
  const Borrower& borrower = Renew(shard);
  const double enough_s =
      std::clamp(missing_expected_core_s_ / shard.count / 2, kMinHeldS, kMaxHeldS);
  return borrower.held_expected_core_s < enough_s &&
         std::ssize(borrower.held) < kMaxLoansPerShard && !HasReachedItsPart(shard, borrower);
}

// While some shards wait in Slurm's queue, each shard is limited to an equal part of the job, so
// that work is left for them. Once all have started there is no limit, which makes up for slow
// machines and for wrong estimates of core time.
bool ShardLeases::HasReachedItsPart(const Shard& shard, const Borrower& borrower) {
  Array& array = arrays_[shard.count];
  const int64_t seen = std::ssize(array.done_expected_core_s);
  // Shards may have finished before the server restarted. Slurm starts them in order, so all those
  // below the highest index seen have started.
  const int64_t waiting = shard.count - (was_resumed_ ? array.highest_shard + 1 : seen);
  const double part_s = (array.total_done_expected_core_s + missing_expected_core_s_) /
                        static_cast<double>(seen + waiting);
  return waiting > 0 &&
         array.done_expected_core_s[shard.index] + borrower.held_expected_core_s > part_s;
}

void ShardLeases::Lend(const Shard& shard, const Step& step, int64_t unit) {
  Borrower& borrower = Renew(shard);
  borrower.held.push_back({step, unit});
  borrower.held_expected_core_s += step.task->expected_core_s;
  graph_.Lend(*step.task);
}

ShardOrders ShardLeases::OrdersFor(const Shard& shard, bool has_work) {
  Borrower& borrower = Renew(shard);
  ShardOrders orders;
  for (const auto& [step, unit] : borrower.held) {
    orders.loans.push_back({unit, step.task->id.first});
  }
  const absl::Duration now = SteadyTime();
  if (has_work) borrower.busy_time = now;
  orders.done = orders.loans.empty() && (HasReachedItsPart(shard, borrower) ||
                                         now - borrower.busy_time > kIdleLeases * shard.lease);
  return orders;
}

bool ShardLeases::RecallExpired() {
  const absl::Duration now = SteadyTime();
  bool any = false;
  for (auto next = borrowers_.begin(); next != borrowers_.end();) {
    const auto entry = next++;
    Borrower& borrower = entry->second;
    if (now <= borrower.expiry_time) continue;
    if (!borrower.held.empty()) {
      spdlog::warn("shard {} of job {} has gone silent, so others take its {} batches",
                   borrower.shard, job_id_, borrower.held.size());
    }
    any |= Recall(borrower);
    borrowers_.erase(entry);
  }
  return any;
}

bool ShardLeases::RecallAll() {
  bool any = false;
  for (auto& [process, borrower] : borrowers_) any |= Recall(borrower);
  return any;
}

void ShardLeases::Review(const ActiveJob& job) {
  missing_expected_core_s_ =
      std::max(0.0, job.record.expected_core_s - job.progress.done_expected_core_s -
                        WorkGraph::OpenExpectedCoreSeconds(job));
}

ShardLeases::Borrower& ShardLeases::Renew(const Shard& shard) {
  const absl::Duration now = SteadyTime();
  Borrower& borrower = borrowers_[shard.process];
  if (borrower.expiry_time == absl::ZeroDuration())
    borrower = {.shard = shard.index, .busy_time = now};
  borrower.expiry_time = now + shard.lease;
  return borrower;
}

bool ShardLeases::Recall(Borrower& borrower) {
  const std::deque<Held> held = std::exchange(borrower.held, {});
  borrower.held_expected_core_s = 0;
  for (const Held& loan : held) graph_.EndLoan(*loan.step.task, std::nullopt);
  return !held.empty();
}

}  // namespace heminode::server
