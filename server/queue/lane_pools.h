#ifndef HEMINODE_SERVER_QUEUE_LANE_POOLS_H_
#define HEMINODE_SERVER_QUEUE_LANE_POOLS_H_

#include <cstdint>
#include <deque>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "server/queue/active_unit.h"

namespace heminode::server {

// How many units a job opens in search of batches that can share a vector. It bounds their memory.
int64_t UnitsToLookAhead(int64_t tree_nodes);

// The idle tasks that wait to share vectors, by job and by LaneSharing::group. Not thread-safe.
class LanePools {
 public:
  // The task must have a waiter.
  void Add(Task& task);
  // Does nothing if the task is in no pool.
  void Remove(Task& task);

  struct Company {
    std::vector<Task*> tasks;  // Without the first task itself.
    bool is_full = false;
  };
  // The job's tasks to step beside `first`. They are few enough to leave work for all `threads`.
  Company CompanyOf(const Task& first, const ActiveJob& job, int threads) const;

 private:
  absl::flat_hash_map<std::pair<int64_t, uint64_t>, std::deque<Task*>> pools_;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_QUEUE_LANE_POOLS_H_
