#ifndef HEMINODE_SERVER_QUEUE_QUEUE_H_
#define HEMINODE_SERVER_QUEUE_QUEUE_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "server/store/jobs.h"
#include "server/store/store.h"
#include "server/work/work.h"

namespace heminode::server {

class Scheduler;
struct ShardOrders;
struct ShardReport;

// Makes a job's unit from its index, on any thread. An error is that unit's failure.
using UnitSource = std::function<absl::StatusOr<WorkPtr>(int64_t unit)>;

// What determines the memory and the threads that a job needs while it runs.
struct JobSize {
  int64_t tree_nodes = 0;      // In its largest tree, roughly.
  int64_t plan_bytes = 0;      // The memory that its UnitSource holds, roughly.
  bool holds_threads = false;  // See Work::holds_thread.
};

struct JobPlan {
  UnitSource units = {};
  JobSize size = {};
  // Whether the job may get more units once those that it has are finished.
  bool has_rounds = false;
};

// A job with more units. Its earlier units keep their numbers and their meaning.
struct NextRound {
  std::string spec = {};  // Replaces the job's resolved spec.
  int64_t total_units = 0;
  double expected_core_s = 0;  // Of all its units.
};

// What the queue needs to know of specs. It calls these on any thread, for as long as it runs.
struct Planner {
  // Makes a stored job's plan from its resolved spec.
  std::function<absl::StatusOr<JobPlan>(std::string_view spec)> restore = {};
  // For a job that has rounds, once the outcomes of all its units are stored. Absent if the job is
  // complete. An error fails the job. After a restart, the same round may be asked for again.
  std::function<absl::StatusOr<std::optional<NextRound>>(int64_t job)> next_round = {};
};

struct QueueOptions {
  int threads = 1;
  // What one user may have queued or running.
  int64_t max_jobs_per_user = 1000;
  int64_t max_units_per_user = 50'000'000;
  // A batch is saved each time it has had this much more core time.
  double checkpoint_core_s = 2;
  // How long a job stays in memory while others wait for its slot. See admission.h.
  absl::Duration min_admitted_time = absl::Seconds(10);
};

// A job as users see it. The record's counts and final state are those on disk.
struct JobStatus {
  JobRecord record = {};
  double fraction = 0;
  std::optional<double> remaining_s = std::nullopt;
};

struct QueueStatus {
  int threads = 0;
  int busy_threads = 0;
  int64_t queued_jobs = 0;
  int64_t running_jobs = 0;
  int64_t pending_units = 0;
  std::string storage_error = {};  // Why results cannot be stored now, if they cannot.
};

// Runs jobs on a pool of threads, and keeps their progress in the store. Thread-safe.
class Queue {
 public:
  // Resumes the store's unfinished jobs.
  static absl::StatusOr<std::unique_ptr<Queue>> Start(Store& store, const QueueOptions& options,
                                                      const Planner& planner);
  ~Queue();

  // Saves the unfinished work and stops the threads. Calls that are waiting then return
  // UNAVAILABLE.
  void Stop();

  // Returns once the job is safe on disk. Its id, time and engine version are filled in here. If
  // the owner has used its request id, the result is that job, or ALREADY_EXISTS if specs differ.
  absl::StatusOr<JobStatus> Submit(JobRecord job, const StoredSpecs& specs, JobPlan plan);
  // Returns once the job has ended. What was finished is kept.
  absl::StatusOr<JobStatus> Cancel(int64_t id);
  // Takes a shard's results, and lends it more of the job. See loans.h.
  absl::StatusOr<ShardOrders> Exchange(int64_t id, const ShardReport& report);

  // Waits up to `timeout` for the job to end.
  absl::StatusOr<JobStatus> Find(int64_t id, absl::Duration timeout = absl::ZeroDuration()) const;
  // Adds the progress that is not yet stored to a record read from the store.
  JobStatus Describe(JobRecord record) const;
  QueueStatus status() const;

 private:
  Queue(Store& store, const QueueOptions& options, std::unique_ptr<Scheduler> scheduler);

  Store& store_;
  const QueueOptions options_;
  const std::unique_ptr<Scheduler> scheduler_;
  // Held from a job's checks until it is queued.
  absl::Mutex submit_mutex_;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_QUEUE_QUEUE_H_
