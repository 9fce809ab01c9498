#include "server/results/shared_cost.h"

#include <algorithm>
#include <optional>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "server/queue/lane_pools.h"

namespace heminode::server {
namespace {

struct RunCosts {
  double alone_s = 0;
  double shared_s = 0;
};

// Adds the costs of consecutive units, which the queue could have open at once.
void AddRunOfUnits(const Plan& plan, int64_t first, int64_t end, RunCosts& costs) {
  struct Group {
    double lanes_s = 0;    // If every vector were full.
    double longest_s = 0;  // Of one batch by itself.
  };
  absl::flat_hash_map<uint64_t, Group> groups;
  absl::flat_hash_set<std::pair<Digest, int64_t>> seen;
  for (int64_t unit = first; unit < end; ++unit) {
    const absl::StatusOr<WorkPtr> work = plan.WorkAt(unit);
    if (!work.ok()) continue;
    const Batch batch = (*work)->StartMerge()->BatchAt(0);
    if (!seen.insert({(*work)->digest(), batch.duration_us}).second) continue;
    const double alone_s = (*work)->expected_core_s();
    costs.alone_s += alone_s;
    const std::optional<LaneSharing> sharing = (*work)->SharingOf(batch);
    if (!sharing) {
      costs.shared_s += alone_s;
      continue;
    }
    const int32_t vectors = (sharing->lanes + sharing->vector_lanes - 1) / sharing->vector_lanes;
    Group& group = groups[sharing->group];
    group.lanes_s += alone_s * sharing->lanes / (vectors * sharing->vector_lanes);
    group.longest_s = std::max(group.longest_s, alone_s);
  }
  for (const auto& [key, group] : groups)
    costs.shared_s += std::max(group.lanes_s, group.longest_s);
}

}  // namespace

double SharedCostFactor(const Plan& plan) {
  constexpr int64_t kMostRuns = 3;
  const int64_t units = plan.unit_count();
  const int64_t length = UnitsToLookAhead(plan.LargestTreeNodes());
  const int64_t runs = std::clamp<int64_t>(units / length, 1, kMostRuns);
  RunCosts costs;
  for (int64_t run = 0; run < runs; ++run) {
    const int64_t first = std::max<int64_t>(0, units * (2 * run + 1) / (2 * runs) - length / 2);
    AddRunOfUnits(plan, first, std::min(units, first + length), costs);
  }
  return costs.alone_s > 0 ? costs.shared_s / costs.alone_s : 1;
}

}  // namespace heminode::server
