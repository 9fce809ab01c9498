#ifndef HEMINODE_SERVER_QUEUE_WORK_GRAPH_H_
#define HEMINODE_SERVER_QUEUE_WORK_GRAPH_H_

// The work in progress: jobs, their open units, and those units' batches. Jobs open their units one
// at a time, as cores become free. Equal units share an ActiveUnit, and equal batches of different
// units share a Task, so nothing is computed twice.

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/container/node_hash_map.h"
#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "server/queue/active_job.h"
#include "server/queue/active_unit.h"
#include "server/queue/computation.h"
#include "server/queue/lane_pools.h"
#include "server/store/changes.h"

namespace heminode::server {

// What a thread does next, without the mutex: it computes a slice of `task`, or, if that is null,
// it makes the job's `unit`.
struct Step {
  Task* task = nullptr;
  int64_t charged_job = 0;  // The job that the task is computed for.
  int64_t unit = 0;
  bool fetch_only = false;          // It only looks for the task in the cache.
  std::vector<Task*> company = {};  // The tasks that share vectors with `task`.
};

// Not thread-safe. It keeps pointers to jobs until they have ended or been withdrawn.
class WorkGraph {
 public:
  explicit WorkGraph(int threads);

  static bool HasWork(const ActiveJob& job);
  // Each step must be followed by a call of OpenUnit, EndFetch or Lend, or of EndSlice for each of
  // its tasks. A step for a shard has one task, which the server has not started.
  std::optional<Step> TakeStep(ActiveJob& job, bool for_shard = false);
  void EndFetch(Task& task, Slice slice);
  void EndSlice(Task& task, Slice slice);
  void OpenUnit(ActiveJob& job, int64_t unit, absl::StatusOr<WorkPtr> work);

  // One of the job's units that waits for the task.
  static int64_t UnitOf(const Task& task, const ActiveJob& job);
  // The task belongs to a shard until EndLoan, which takes the shard's result if there is one.
  void Lend(Task& task);
  void NoteProgress(Task& task, double progress);
  void EndLoan(Task& task, std::optional<Slice> slice);

  // Drops the job's claims. Work that other jobs need continues.
  void Withdraw(ActiveJob& job);
  // Checkpoints every task that is not running.
  void SaveAll();

  // Whether the job has a batch or a search that the server has started and not finished.
  static bool HasStartedTask(const ActiveJob& job);
  // The locally started tasks that only this job needs. They count as running until EndSave.
  static std::vector<Task*> TakeTasksToSave(const ActiveJob& job);
  void EndSave(Task& task, std::optional<BatchChange> change);
  // Drops the claims of a job that no thread is working on. It opens those units again when it next
  // runs.
  void Suspend(ActiveJob& job);

  // The part of the job's expected core time that its open units have completed.
  static double OpenExpectedCoreSeconds(const ActiveJob& job);

  // Roughly the memory of the changes not yet taken.
  size_t change_bytes() const { return change_bytes_; }
  // The changes of batches and units. Those of jobs are in ActiveJob::progress.
  Changes TakeChanges();
  void MarkCommitted(const Changes& changes);
  // Removes the changes that only removed jobs need, both from `taken` and from the changes not yet
  // taken, so that they do not have to fit on a full disk.
  void DiscardChanges(Changes& taken, absl::FunctionRef<bool(int64_t job)> is_gone);

 private:
  Step StepFor(Task& task);
  // A step that computes `task` with others, or else one that finds more of them.
  Step SharedStepFor(Task& task, ActiveJob& job);
  Task* FindTaskToFetch(ActiveJob& job);
  void HandOutBatch(ActiveUnit& active);
  void Deliver(ActiveUnit& active, const Task& task);
  void DropClaims(ActiveJob& job);
  void Close(ActiveUnit& active);
  // Frees an idle task that nothing needs, or lets one that is needed wait in its pool.
  void Release(Task& task);
  void Charge(const Task& task, const Slice& slice);
  void AddChange(Task& task, BatchChange change);
  void EndUnit(ActiveJob& job, UnitChange change, double expected_core_s);

  const int threads_;
  const int64_t window_;
  absl::node_hash_map<ActiveUnitId, ActiveUnit> active_units_;
  absl::node_hash_map<TaskId, Task> tasks_;
  LanePools pools_;
  Changes changes_;
  size_t change_bytes_ = 0;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_QUEUE_WORK_GRAPH_H_
