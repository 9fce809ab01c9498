#ifndef HEMINODE_SERVER_QUEUE_SCHEDULER_H_
#define HEMINODE_SERVER_QUEUE_SCHEDULER_H_

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "absl/base/thread_annotations.h"
#include "absl/container/node_hash_map.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "server/queue/active_job.h"
#include "server/queue/admission.h"
#include "server/queue/computation.h"
#include "server/queue/queue.h"
#include "server/queue/work_graph.h"

namespace heminode::server {

class ShardLeases;
struct Shard;

// A user's unfinished work.
struct UserLoad {
  int64_t jobs = 0;
  int64_t units = 0;
};

// The queue's threads. The compute threads work on jobs in short turns, and leave their results in
// the WorkGraph. The commit thread stores those results in groups, so that no compute thread waits
// for the disk. Thread-safe.
class Scheduler {
 public:
  Scheduler(Store& store, const QueueOptions& options, Planner planner, int64_t next_recording);
  ~Scheduler() { Stop(); }

  // For one thread at a time.
  void Stop();

  // `ended` marks the units that have ended already, and may be empty.
  void Add(const JobRecord& record, JobPlan plan, const std::vector<bool>& ended);
  // Returns once the job's final state is stored.
  absl::Status Cancel(int64_t id);
  absl::StatusOr<ShardOrders> Exchange(int64_t id, const ShardReport& report);

  // Waits up to `timeout` for the job to end. Empty if the job is not in the scheduler.
  absl::StatusOr<std::optional<JobStatus>> Find(int64_t id, absl::Duration timeout);
  UserLoad LoadOf(const std::string& owner) const;
  QueueStatus status() const;

 private:
  // Changes of this size are committed at once.
  static constexpr size_t kCommitBytes = size_t{2} << 20;
  // With this much to commit, the compute threads wait for the disk.
  static constexpr size_t kMaxChangeBytes = size_t{8} << 20;
  static constexpr absl::Duration kRetryInterval = absl::Milliseconds(500);

  void RunComputeThread();
  // The job that gets the next turn, among one owner's jobs, or among all if `owner` is null.
  ActiveJob* PickJob(const Share* owner) const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void ServeJob(ActiveJob& job, absl::Duration deadline) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Releases the mutex meanwhile.
  void Perform(ActiveJob& job, const Step& step, absl::Duration time)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Asks the planner for more units, and stores them. Releases the mutex meanwhile.
  void PlanNextRound(ActiveJob& job) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  bool MayWork() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void EndFinishedJobs() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void RequestCommit() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  void ReviewAdmission() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Whether the job must release its slot, and can do so now.
  static bool IsReadyToLeave(const ActiveJob& job);
  // Saves and suspends the jobs that are ready to leave. Releases the mutex meanwhile.
  void SuspendLeavingJobs() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  // Lends the shard as many batches as it may hold, and returns whether the job has more. Releases
  // the mutex meanwhile.
  bool LendBatches(ActiveJob& job, ShardLeases& leases, const Shard& shard)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void ReviewLoans() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  void RunCommitThread();
  // Tries until it succeeds or the compute threads have stopped. Releases the mutex meanwhile.
  bool CommitWithRetries(Changes& changes) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // For when `changes` cannot be stored: ends the cancelled jobs with the results that are on disk
  // already, and discards their other results. Releases the mutex meanwhile.
  void CommitOnlyCancels(Changes& changes) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Publish(const Changes& changes) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  Store& store_;
  const int thread_count_;
  const Planner planner_;
  ComputeContext context_;

  mutable absl::Mutex mutex_;
  absl::CondVar work_ready_;
  absl::CondVar commit_due_;
  std::map<int64_t, std::shared_ptr<ActiveJob>> jobs_ ABSL_GUARDED_BY(mutex_);
  absl::node_hash_map<std::string, Share> owners_ ABSL_GUARDED_BY(mutex_);
  WorkGraph graph_ ABSL_GUARDED_BY(mutex_);
  Admission admission_ ABSL_GUARDED_BY(mutex_);
  std::map<int64_t, std::shared_ptr<ShardLeases>> leases_by_job_ ABSL_GUARDED_BY(mutex_);
  int64_t turns_ ABSL_GUARDED_BY(mutex_) = 0;
  int idle_threads_ ABSL_GUARDED_BY(mutex_);
  bool commit_now_ ABSL_GUARDED_BY(mutex_) = false;
  absl::Status storage_status_ ABSL_GUARDED_BY(mutex_);  // Of the last commit.
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;
  bool compute_threads_stopped_ ABSL_GUARDED_BY(mutex_) = false;

  std::vector<std::thread> compute_threads_;
  std::thread commit_thread_;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_QUEUE_SCHEDULER_H_
