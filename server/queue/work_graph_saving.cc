// The part of the WorkGraph that makes checkpoints, and tracks changes until they are committed.

#include <algorithm>
#include <utility>
#include <variant>

#include "absl/container/flat_hash_set.h"
#include "server/queue/work_graph.h"

namespace heminode::server {

void WorkGraph::SaveAll() {
  for (auto& [id, task] : tasks_) {
    if (task.waiters.empty() || task.running) continue;
    if (auto change = task.computation->Save()) AddChange(task, *std::move(change));
    ChargedJob(task).changed = true;
  }
}

std::vector<Task*> WorkGraph::TakeTasksToSave(const ActiveJob& job) {
  const auto is_unshared = [&](const ActiveUnit* active) {
    return active->claims.size() == 1 && active->claims.front().job == &job;
  };
  std::vector<Task*> taken;
  for (const ActiveUnit* active : job.active_units) {
    for (Task* task : active->tasks) {
      if (!task->started_locally || task->running ||
          !std::ranges::all_of(task->waiters, is_unshared)) {
        continue;
      }
      task->running = true;
      taken.push_back(task);
    }
  }
  return taken;
}

void WorkGraph::EndSave(Task& task, std::optional<BatchChange> change) {
  if (change) AddChange(task, *std::move(change));
  task.running = false;
  Release(task);
}

void WorkGraph::AddChange(Task& task, BatchChange change) {
  ++task.uncommitted_changes;
  change_bytes_ += ByteSize(change);
  changes_.batches.push_back(std::move(change));
}

Changes WorkGraph::TakeChanges() {
  change_bytes_ = 0;
  return std::exchange(changes_, {});
}

void WorkGraph::MarkCommitted(const Changes& changes) {
  for (const BatchChange& change : changes.batches) {
    Task& task = tasks_.at({change.key, change.scope});
    --task.uncommitted_changes;
    Release(task);
  }
}

void WorkGraph::DiscardChanges(Changes& taken, absl::FunctionRef<bool(int64_t job)> is_gone) {
  // Another job may have taken a finished batch, and will link to its recording.
  absl::flat_hash_set<int64_t> wanted;
  for (const auto& [id, active] : active_units_) {
    for (const RecordingHold& hold : active.progress.holds()) wanted.insert(*hold);
  }
  for (Changes* changes : {&taken, &changes_}) {
    std::erase_if(changes->jobs, [&](const auto& job) { return is_gone(job.first); });
    for (const auto& [job, outcome, recordings, holds] : changes->units) {
      if (!is_gone(job)) {
        wanted.insert(recordings.begin(), recordings.end());
      } else if (!outcome.error) {
        --(outcome.cached ? changes->totals.hits : changes->totals.misses);
      }
    }
    std::erase_if(changes->units, [&](const UnitChange& unit) { return is_gone(unit.job); });
  }
  // Either all of a task's changes are discarded or none is, so its stored recording still matches
  // its checkpoint.
  const auto is_unwanted = [&](const BatchChange& change) {
    const Task& task = tasks_.at({change.key, change.scope});
    const int64_t recording = std::visit([](const auto& it) { return it.recording; }, change.state);
    return is_gone(task.charged_job) && task.waiters.empty() && !task.running &&
           !wanted.contains(recording);
  };
  Changes discarded;
  for (Changes* changes : {&taken, &changes_}) {
    for (BatchChange& change : std::exchange(changes->batches, {})) {
      if (changes == &changes_ && is_unwanted(change)) change_bytes_ -= ByteSize(change);
      (is_unwanted(change) ? discarded : *changes).batches.push_back(std::move(change));
    }
  }
  MarkCommitted(discarded);  // This frees their tasks.
}

}  // namespace heminode::server
