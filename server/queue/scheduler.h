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
struct Load {
  int64_t jobs = 0;
  int64_t units = 0;
};

// The queue's threads. Workers serve jobs in short turns and leave their results on the board. One
// more thread commits those in groups, so that no worker waits for the disk. Thread-safe.
class Scheduler {
 public:
  Scheduler(Store& store, const QueueOptions& options, Planner planner, int64_t next_recording);
  ~Scheduler() { Stop(); }

  // For one thread at a time.
  void Stop();

  // `ended` marks the units that have ended already, and may be empty.
  void Add(const JobRecord& record, JobPlan plan, const std::vector<bool>& ended);
  // Returns once the job's end is on disk.
  absl::Status Cancel(int64_t id);
  absl::StatusOr<ShardOrders> Exchange(int64_t id, const ShardReport& report);

  // Waits up to `patience` for the job to end. Empty if it is not here.
  absl::StatusOr<std::optional<JobStatus>> Find(int64_t id, absl::Duration patience);
  Load LoadOf(const std::string& owner) const;
  QueueStatus status() const;

 private:
  // Changes of this size are committed at once.
  static constexpr size_t kCommitBytes = size_t{2} << 20;
  // With this much to commit, workers wait for the disk.
  static constexpr size_t kMaxChangeBytes = size_t{8} << 20;
  static constexpr absl::Duration kRetryInterval = absl::Milliseconds(500);

  void Serve();
  // The job that is due, among all or among one owner's.
  ActiveJob* PickJob(const Share* owner) const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void ServeJob(ActiveJob& job, absl::Duration deadline) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Lets go of the mutex meanwhile.
  void Perform(ActiveJob& job, const Step& step, absl::Duration time)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Asks the planner for more units, and stores them. Releases the mutex meanwhile.
  void PlanNextRound(ActiveJob& job) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  bool MayWork() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void ConcludeJobs() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void HastenCommit() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  void ReviewAdmission() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Whether the job is to give up its place, and nothing keeps it from doing so now.
  static bool IsReadyToLeave(const ActiveJob& job);
  // Saves and suspends the jobs that are ready to leave. Lets go of the mutex meanwhile.
  void SuspendLeavingJobs() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  // Lends the shard what it may have, and says if the job has more. Lets go of the mutex meanwhile.
  bool Draw(ActiveJob& job, ShardLeases& ledger, const Shard& shard)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void ReviewLoans() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  void KeepCommitting();
  // Tries until it succeeds or the workers have stopped. Lets go of the mutex meanwhile.
  bool CommitPatiently(Changes& changes) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // For when `changes` cannot be stored: ends the cancelled jobs with the results that are on disk
  // already, and discards the rest of theirs. Lets go of the mutex meanwhile.
  void CommitCancelsAlone(Changes& changes) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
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
  std::map<int64_t, std::shared_ptr<ShardLeases>> ledgers_ ABSL_GUARDED_BY(mutex_);  // By job.
  int64_t turns_ ABSL_GUARDED_BY(mutex_) = 0;
  int idle_workers_ ABSL_GUARDED_BY(mutex_);
  bool commit_now_ ABSL_GUARDED_BY(mutex_) = false;
  absl::Status storage_ ABSL_GUARDED_BY(mutex_);  // Of the last commit.
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;
  bool workers_stopped_ ABSL_GUARDED_BY(mutex_) = false;

  std::vector<std::thread> workers_;
  std::thread committer_;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_QUEUE_SCHEDULER_H_
