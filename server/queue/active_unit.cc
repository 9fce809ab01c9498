#include "server/queue/active_unit.h"

#include <algorithm>

namespace heminode::server {

const Claim& ClaimOn(const ActiveUnit& active, const ActiveJob& job) {
  return *std::ranges::find(active.claims, &job, &Claim::job);
}

ActiveJob& ChargedJob(const Task& task) { return *task.waiters.front()->claims.front().job; }

void InsertActiveUnit(ActiveJob& job, ActiveUnit& active, int64_t unit) {
  const auto earlier = std::find_if(
      job.active_units.rbegin(), job.active_units.rend(),
      [&](const ActiveUnit* other) { return ClaimOn(*other, job).units.front() <= unit; });
  job.active_units.insert(earlier.base(), &active);
}

}  // namespace heminode::server
