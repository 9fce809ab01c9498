#ifndef HEMINODE_SERVER_QUEUE_WORK_GRAPH_H_
#define HEMINODE_SERVER_QUEUE_WORK_GRAPH_H_

// The work in hand. Jobs open their units one at a time, as cores come free. Equal units share a
// ActiveUnit, and equal batches of different runs share a Task, so nothing is computed twice.

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/container/node_hash_map.h"
#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "server/queue/active_job.h"
#include "server/queue/computation.h"
#include "server/queue/unit_progress.h"
#include "server/store/changes.h"

namespace heminode::server {

// A cache key, and the scope of its checkpoints.
using TaskId = std::pair<EntryKey, int64_t>;
// The work's digest and extent, and the scope of its checkpoints.
using ActiveUnitId = std::tuple<Digest, std::string, int64_t>;

// One batch. It stays on the board until what it wrote is committed, so that a batch is always
// either here or in the store.
struct Task {
  TaskId id = {};
  std::unique_ptr<Computation> computation = {};  // Its worker's alone while it is running.
  std::vector<ActiveUnit*> waiters = {};
  bool running = false;  // Here or at a shard.
  bool begun = false;    // Here, so it is not lent.
  int64_t payer = 0;     // The job that its latest step was for.
  double expected_core_s = 0;
  double progress = 0;
  std::optional<absl::StatusOr<Entry>> result = std::nullopt;
  int uncommitted_changes = 0;
};

// One job's wish for a run, under one or more of its unit indices.
struct Claim {
  ActiveJob* job = nullptr;
  std::vector<int64_t> units = {};
  // Whether a batch was computed for it. The lowest of its units then counts as simulated, and any
  // others as cached.
  bool simulated = false;
};

struct ActiveUnit {
  ActiveUnitId id;
  UnitProgress progress;
  std::vector<Claim> claims = {};              // What it simulates counts as the first one's.
  std::vector<Task*> tasks = {};               // Unfinished.
  absl::flat_hash_set<Task*> lent_tasks = {};  // Those moved from `tasks` when they were lent.
};

// What a worker does next, outside the lock: a slice of a task, or else making a unit.
struct Step {
  Task* task = nullptr;
  int64_t payer = 0;  // The job that the task is computed for.
  int64_t unit = 0;
};

// Not thread-safe. Jobs must stay put until they have ended or been withdrawn.
class WorkGraph {
 public:
  explicit WorkGraph(int threads);

  static bool HasWork(const ActiveJob& job);
  // Each step must be handed back, to EndSlice, OpenUnit or Lend.
  std::optional<Step> TakeStep(ActiveJob& job, bool unbegun_only = false);
  void EndSlice(Task& task, Slice slice);
  void OpenUnit(ActiveJob& job, int64_t unit, absl::StatusOr<WorkPtr> work);

  // One of the job's units that waits for the task.
  static int64_t UnitOf(const Task& task, const ActiveJob& job);
  // The task is a shard's until EndLoan, which takes the shard's result if there is one.
  void Lend(Task& task);
  void NoteProgress(Task& task, double progress);
  void EndLoan(Task& task, std::optional<Slice> slice);

  // Drops the job's claims. What other jobs need goes on.
  void Withdraw(ActiveJob& job);
  // Checkpoints every task that is not running.
  void SaveAll();

  // Whether the job has a batch or a search that is begun here and not finished.
  static bool HasBegunTask(const ActiveJob& job);
  // The begun tasks that only this job needs. They count as running until EndSave.
  static std::vector<Task*> TakeTasksToSave(const ActiveJob& job);
  void EndSave(Task& task, std::optional<BatchChange> change);
  // Drops the claims of a job that has no worker. It opens those units again when it next runs.
  void Suspend(ActiveJob& job);

  // The part of the job's expected cost that its open units have done.
  static double OpenExpectedCoreSeconds(const ActiveJob& job);

  // Roughly the memory of the changes not yet taken.
  size_t change_bytes() const { return change_bytes_; }
  // Those of batches and units; jobs keep their own.
  Changes TakeChanges();
  void MarkCommitted(const Changes& changes);
  // Removes what only jobs that are gone have produced, from `taken` and from the changes not yet
  // taken, so that it need not fit on a full disk.
  void DiscardChanges(Changes& taken, absl::FunctionRef<bool(int64_t job)> is_gone);

 private:
  void HandOutBatch(ActiveUnit& run);
  void Deliver(ActiveUnit& run, const Task& task);
  void DropClaims(ActiveJob& job);
  void Close(ActiveUnit& run);
  void Release(Task& task);
  void Charge(const Task& task, const Slice& slice);
  void AddChange(Task& task, BatchChange change);
  void EndUnit(ActiveJob& job, UnitChange change, double expected_core_s);

  const int64_t window_;
  absl::node_hash_map<ActiveUnitId, ActiveUnit> runs_;
  absl::node_hash_map<TaskId, Task> tasks_;
  Changes changes_;
  size_t change_bytes_ = 0;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_QUEUE_WORK_GRAPH_H_
