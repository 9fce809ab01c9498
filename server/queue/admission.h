#ifndef HEMINODE_SERVER_QUEUE_ADMISSION_H_
#define HEMINODE_SERVER_QUEUE_ADMISSION_H_

// A job that has started holds its plan, the state of its unfinished batches, and a thread for each
// threshold search. So only a limited number of jobs are admitted to memory at once, and the others
// wait with nothing but their record. Only admitted jobs get turns on the compute threads.

#include <compare>
#include <cstdint>
#include <map>
#include <span>
#include <utility>

#include "absl/time/time.h"
#include "server/queue/fair_share.h"

namespace heminode::server {

struct ActiveJob;

// Each pool has its own slots, one for each admitted job. So a brief job never waits behind long
// jobs, and a job on small trees never waits behind jobs on large trees.
struct Pool {
  bool large = false;
  bool holds_threads = false;
  bool brief = false;

  friend std::strong_ordering operator<=>(const Pool&, const Pool&) = default;
};

enum class AdmissionState : uint8_t {
  kWaiting,
  kAdmitted,
  kFinishing,  // It finishes the searches that it has started, which cannot be saved, then leaves.
  kLeaving,    // It gets no more turns, and the scheduler will save and suspend it.
};

// Whether a job is admitted, and since when. Times are from SteadyTime.
struct AdmissionStatus {
  AdmissionState state = AdmissionState::kWaiting;
  Pool pool = {};
  absl::Duration since = {};  // When it was admitted, or began to wait.
  absl::Duration last_turn_time = {};
  double simulated_s = 0;  // Core time since it was admitted.
  // A job that shards are computing stays in memory, and is not counted against its pool's limit.
  bool has_shards = false;
};

// Decides which jobs are admitted. Not thread-safe.
class Admission {
 public:
  // A job keeps its slot for `min_admitted_time` before a waiting job of equal rank may take it.
  Admission(int threads, absl::Duration min_admitted_time);

  // The most jobs of a pool that are admitted at once.
  int64_t Limit(Pool pool) const;
  // Makes a job that has no open units wait, behind the other waiting jobs of its pool.
  static void Enqueue(ActiveJob& job, absl::Duration now);
  // Fills free slots, and marks the jobs that must release theirs. `jobs` are the unfinished jobs.
  void Review(std::span<ActiveJob* const> jobs, absl::Duration now);

 private:
  void ReviewPool(Pool pool, std::span<ActiveJob* const> jobs, absl::Duration now);

  const int threads_;
  const absl::Duration min_admitted_time_;
  int64_t admissions_ = 0;
  // For each pool and owner, the number of the latest admission.
  std::map<std::pair<Pool, const Share*>, int64_t> last_admissions_;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_QUEUE_ADMISSION_H_
