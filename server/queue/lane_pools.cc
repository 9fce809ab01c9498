#include "server/queue/lane_pools.h"

#include <algorithm>

namespace heminode::server {

int64_t UnitsToLookAhead(int64_t tree_nodes) {
  constexpr int64_t kOpenNodes = 50'000;
  return std::clamp<int64_t>(kOpenNodes / std::max<int64_t>(tree_nodes, 1), 32, 2048);
}

void LanePools::Add(Task& task) {
  task.pooled_for = ChargedJob(task).record.id;
  std::deque<Task*>& pool = pools_[{task.pooled_for, task.sharing->group}];
  // Started work goes first.
  pool.insert(task.started_locally ? pool.begin() : pool.end(), &task);
}

void LanePools::Remove(Task& task) {
  if (task.pooled_for == 0) return;
  const auto pool = pools_.find({std::exchange(task.pooled_for, 0), task.sharing->group});
  pool->second.erase(std::ranges::find(pool->second, &task));
  if (pool->second.empty()) pools_.erase(pool);
}

LanePools::Company LanePools::CompanyOf(const Task& first, const ActiveJob& job,
                                        int threads) const {
  const LaneSharing& sharing = *first.sharing;
  const int64_t units_left = job.record.total_units - job.progress.done_units;
  const int64_t fair_lanes = (units_left + threads - 1) / threads * sharing.lanes;
  const int64_t vectors = (fair_lanes + sharing.vector_lanes - 1) / sharing.vector_lanes;
  int64_t room =
      std::min<int64_t>(vectors * sharing.vector_lanes, sharing.best_lanes) - sharing.lanes;

  Company company = {.is_full = room < sharing.lanes};
  const auto pool = pools_.find({job.record.id, sharing.group});
  if (pool == pools_.end()) return company;
  for (Task* task : pool->second) {
    if (company.is_full) break;
    if (task == &first || task->running || task->waiters.empty() || &ChargedJob(*task) != &job)
      continue;
    company.is_full = task->sharing->lanes >= room;
    if (task->sharing->lanes > room) break;
    room -= task->sharing->lanes;
    company.tasks.push_back(task);
  }
  return company;
}

}  // namespace heminode::server
