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
#include "server/planning/work.h"
#include "server/store/jobs.h"
#include "server/store/store.h"

namespace heminode::server {

class Scheduler;
struct ShardOrders;
struct ShardReport;

// Makes a job's unit from its index, on any thread. An error is that unit's failure.
using UnitSource = std::function<absl::StatusOr<Work>(int64_t unit)>;

// What decides how much a job holds while it runs.
struct JobSize {
  int64_t tree_nodes = 0;  // In its largest tree, roughly.
  int64_t plan_bytes = 0;  // The memory that its UnitSource holds, roughly.
  bool searches = false;   // Whether its units are threshold searches.
};

struct JobPlan {
  UnitSource units = {};
  JobSize size = {};
};

struct QueueOptions {
  int threads = 1;
  // What one user may have queued or running.
  int64_t max_jobs_per_user = 1000;
  int64_t max_units_per_user = 50'000'000;
  // A batch is saved each time it has had this much more core time.
  double checkpoint_core_s = 2;
  // How long a job stays in memory while others wait for its place. See admission.h.
  absl::Duration stay = absl::Seconds(10);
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
  // Makes a stored job's plan again from its spec, on any thread, for as long as the queue runs.
  using Replan = std::function<absl::StatusOr<JobPlan>(std::string_view spec)>;

  // Takes up the store's unfinished jobs where they were left.
  static absl::StatusOr<std::unique_ptr<Queue>> Start(Store& store, const QueueOptions& options,
                                                      const Replan& replan);
  ~Queue();

  // Saves the work in hand and ends the threads. Calls that wait then return UNAVAILABLE.
  void Stop();

  // Returns once the job is safe on disk. Its id, time and engine version are filled in here. If
  // the owner has used its request id, the result is that job, or ALREADY_EXISTS if specs differ.
  absl::StatusOr<JobStatus> Submit(JobRecord job, std::string_view spec, JobPlan plan);
  // Returns once the job has ended. What was finished is kept.
  absl::StatusOr<JobStatus> Cancel(int64_t id);
  // Takes a shard's results, and lends it more of the job. See loans.h.
  absl::StatusOr<ShardOrders> Exchange(int64_t id, const ShardReport& report);

  // Waits up to `patience` for the job to end.
  absl::StatusOr<JobStatus> Find(int64_t id, absl::Duration patience = absl::ZeroDuration()) const;
  // Adds what is not on disk to a record read from the store.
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
