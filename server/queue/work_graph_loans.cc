// The part of the WorkGraph that lends tasks to shards and takes them back.

#include <algorithm>
#include <utility>

#include "server/queue/work_graph.h"

namespace heminode::server {
namespace {

// UnitProgress's window while shards compute the unit.
constexpr int64_t kLendingWindow = 100'000;

}  // namespace

int64_t WorkGraph::UnitOf(const Task& task, const ActiveJob& job) {
  const auto is_claimed = [&](const ActiveUnit* active) {
    return std::ranges::count(active->claims, &job, &Claim::job) > 0;
  };
  return ClaimOn(**std::ranges::find_if(task.waiters, is_claimed), job).units.front();
}

void WorkGraph::Lend(Task& task) {
  for (ActiveUnit* active : task.waiters) {
    std::erase(active->tasks, &task);
    active->lent_tasks.insert(&task);
    active->progress.set_window(kLendingWindow);
    if (!active->tasks.empty() || active->progress.HasBatch()) continue;
    for (const Claim& claim : active->claims) {
      if (std::erase(claim.job->active_units, active) > 0) claim.job->lent_units.insert(active);
    }
  }
}

void WorkGraph::NoteProgress(Task& task, double progress) {
  if (progress <= task.progress) return;
  Charge(task, {.gain = progress - task.progress});
  task.progress = progress;
}

void WorkGraph::EndLoan(Task& task, std::optional<Slice> slice) {
  for (ActiveUnit* active : task.waiters) {
    if (active->lent_tasks.erase(&task) > 0) active->tasks.push_back(&task);
    for (const auto& [job, units, simulated] : active->claims) {
      if (job->lent_units.erase(active) > 0) InsertActiveUnit(*job, *active, units.front());
    }
  }
  if (slice) {
    EndSlice(task, *std::move(slice));
  } else {
    task.progress = 0;
    task.running = false;
    Release(task);
  }
}

}  // namespace heminode::server
