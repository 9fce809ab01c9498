#ifndef HEMINODE_SERVER_QUEUE_ADMISSION_H_
#define HEMINODE_SERVER_QUEUE_ADMISSION_H_

// A job that has begun holds its plan, the state of its unfinished batches, and a thread for each
// threshold search. So only a limited number of jobs are admitted to memory at once, and the others
// wait with nothing but their record. Workers give turns to admitted jobs alone.

#include <compare>
#include <cstdint>
#include <map>
#include <span>
#include <utility>

#include "absl/time/time.h"
#include "server/queue/fair_share.h"

namespace heminode::server {

struct ActiveJob;

// Jobs compete for admission only with those of their own pool, so that a brief job never waits
// behind long ones, nor a job on small trees behind those on large trees.
struct Pool {
  bool large = false;
  bool holds_threads = false;
  bool brief = false;

  friend std::strong_ordering operator<=>(const Pool&, const Pool&) = default;
};

// Where a job stands with admission. Times are steady times.
struct Place {
  enum class State : uint8_t {
    kWaiting,
    kAdmitted,
    kFinishing,  // It ends the searches that it has begun, which cannot be saved, and then leaves.
    kLeaving,    // It gets no more turns, and the scheduler is to save and suspend it.
  };

  State state = State::kWaiting;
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
  // A job keeps its place for `stay` before it gives way to another with an equal right to it.
  Admission(int threads, absl::Duration stay);

  // The most jobs of a pool that are admitted at once.
  int64_t Limit(Pool pool) const;
  // Puts a job that holds no work at the end of its pool's line.
  static void Enqueue(ActiveJob& job, absl::Duration now);
  // Fills free places, and marks the jobs that must give theirs up. `jobs` are the unfinished ones.
  void Review(std::span<ActiveJob* const> jobs, absl::Duration now);

 private:
  void ReviewPool(Pool pool, std::span<ActiveJob* const> jobs, absl::Duration now);

  const int threads_;
  const absl::Duration stay_;
  int64_t admissions_ = 0;
  // For each pool and owner, the number of the latest admission.
  std::map<std::pair<Pool, const Share*>, int64_t> last_admissions_;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_QUEUE_ADMISSION_H_
