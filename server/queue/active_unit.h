#ifndef HEMINODE_SERVER_QUEUE_ACTIVE_UNIT_H_
#define HEMINODE_SERVER_QUEUE_ACTIVE_UNIT_H_

// The parts of the WorkGraph: open units, the jobs that claim them, and the batches they wait for.

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/status/statusor.h"
#include "server/queue/active_job.h"
#include "server/queue/computation.h"
#include "server/queue/unit_progress.h"

namespace heminode::server {

// A cache key, and the scope of its checkpoints.
using TaskId = std::pair<EntryKey, int64_t>;
// The work's digest and extent, and the scope of its checkpoints.
using ActiveUnitId = std::tuple<Digest, std::string, int64_t>;

// One batch. It stays in the WorkGraph until what it wrote is committed, so that a batch is always
// either there or in the store.
struct Task {
  TaskId id = {};
  std::unique_ptr<Computation> computation = {};  // While `running`, only one thread may use it.
  std::vector<ActiveUnit*> waiters = {};
  bool running = false;          // On a thread of the server, or on a shard.
  bool started_locally = false;  // Such a batch is never lent to a shard.
  int64_t charged_job = 0;       // The job that its latest step was for.
  std::optional<LaneSharing> sharing = std::nullopt;
  // A task that can share is first looked up in the cache by itself, so that only missing batches
  // take lanes. Then, whenever it is idle, it is in the LanePools under the id of this job.
  bool is_missing = false;
  int64_t pooled_for = 0;
  double expected_core_s = 0;
  double progress = 0;
  std::optional<absl::StatusOr<Entry>> result = std::nullopt;
  int uncommitted_changes = 0;
};

// One job's use of an ActiveUnit. The job may have the same unit under several indices.
struct Claim {
  ActiveJob* job = nullptr;
  std::vector<int64_t> units = {};
  // Whether a batch was computed for it. The lowest of its units then counts as simulated, and any
  // others as cached.
  bool simulated = false;
};

// An open unit, shared by all the jobs that have an equal unit open.
struct ActiveUnit {
  ActiveUnitId id;
  UnitProgress progress;
  std::vector<Claim> claims = {};              // Its core time is charged to the first claim's job.
  std::vector<Task*> tasks = {};               // Unfinished.
  absl::flat_hash_set<Task*> lent_tasks = {};  // Those moved from `tasks` when they were lent.
};

// `job` must have a claim on the unit.
const Claim& ClaimOn(const ActiveUnit& active, const ActiveJob& job);
// The job that the task's core time is charged to. The task must have a waiter.
ActiveJob& ChargedJob(const Task& task);
// Adds to job.active_units, in order of unit index. Threads open units concurrently, and without
// this order a long unit could be served before an earlier short one.
void InsertActiveUnit(ActiveJob& job, ActiveUnit& active, int64_t unit);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_QUEUE_ACTIVE_UNIT_H_
