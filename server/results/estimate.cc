#include "server/results/estimate.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "heminode/status_macros.h"
#include "server/kinds/registry.h"
#include "server/queue/coverage.h"
#include "server/results/calibration.h"
#include "server/results/shared_cost.h"

namespace heminode::server {
namespace {

constexpr int64_t kExactEstimateUnits = 20'000;
// Planning a unit and storing its outcome, which more cores do not speed up.
constexpr double kBookkeepingS = 2e-5;

// The cost of the units that have one key. They share all their batches but the last, so those
// cost what the longest unit's do. A last batch is usually shorter, and then is the unit's own.
class SharedCost {
 public:
  void Add(const Work& work, double missing_s) {
    ++units_;
    const std::unique_ptr<BatchMerger> merger = work.StartMerge();
    const Batch first = merger->BatchAt(0);
    const Batch last = merger->BatchAt(merger->batch_count() - 1);
    const double last_s = std::min(missing_s, work.ExpectedCoreSeconds(last));
    last_batches_s_[{last.index, last.duration_us}] = last_s;
    earlier_batches_s_ = std::max(earlier_batches_s_, missing_s - last_s);
    longest_batch_s_ =
        std::max(longest_batch_s_, std::min(missing_s, work.ExpectedCoreSeconds(first)));
    if (last.index > earlier_count_) {
      earlier_count_ = last.index;
      earlier_duration_us_ = first.duration_us;
    }
  }

  int64_t units() const { return units_; }
  double longest_batch_s() const { return longest_batch_s_; }
  double earlier_batches_s() const { return earlier_batches_s_; }
  // Whether several units came, and no two ended with the same batch.
  bool sweeps_duration() const { return units_ > 1 && std::ssize(last_batches_s_) == units_; }

  double LastBatchesS() const {
    double total_s = 0;
    for (const auto& [batch, core_s] : last_batches_s_) {
      if (batch.first >= earlier_count_ || batch.second != earlier_duration_us_) total_s += core_s;
    }
    return total_s;
  }

 private:
  int64_t units_ = 0;
  std::map<std::pair<int64_t, int64_t>, double> last_batches_s_;  // By index and duration.
  double earlier_batches_s_ = 0;
  int64_t earlier_count_ = 0;
  int64_t earlier_duration_us_ = 0;
  double longest_batch_s_ = 0;
};

using CostsByKey = absl::flat_hash_map<Digest, SharedCost>;

// How many keys of the whole job a key stands for, if it came once in a sample of `share` of the
// units. This is Shlosser's estimator: 1/share if no key came twice, and near 1 if most did.
double KeysPerSingleton(const CostsByKey& costs, double share) {
  if (share >= 1) return 1;
  double unseen = 0;
  double seen_once = 0;
  for (const auto& [key, cost] : costs) {
    const auto times = static_cast<double>(cost.units());
    unseen += std::pow(1 - share, times);
    seen_once += times * share * std::pow(1 - share, times - 1);
  }
  return 1 + (seen_once > 0 ? unseen / seen_once : 0);
}

}  // namespace

absl::StatusOr<Remainder> EstimateRemainder(const Store& store, const Plan& plan, bool recompute,
                                            int64_t max_units) {
  const std::vector<int64_t> units = plan.SampleUnits(max_units);
  int64_t cached = 0;
  CostsByKey costs;
  bool may_share = false;
  for (const int64_t unit : units) {
    const absl::StatusOr<WorkPtr> work = plan.WorkAt(unit);
    if (!work.ok()) continue;  // It will fail, at no cost.
    Coverage coverage = {.missing_core_s = (*work)->expected_core_s()};
    if (!recompute) {
      HEMINODE_ASSIGN_OR_RETURN(coverage, CheckCoverage(store, *work));
    }
    if (coverage.complete) ++cached;
    may_share =
        may_share || (!coverage.complete && (*work)->SharingOf((*work)->StartMerge()->BatchAt(0)));
    costs[(*work)->digest()].Add(**work, coverage.missing_core_s);
  }
  const double scale = static_cast<double>(plan.unit_count()) / units.size();
  Remainder remainder = {.cached_units = std::llround(cached * scale), .sampled = scale > 1};
  const double keys_per_singleton = KeysPerSingleton(costs, 1 / scale);
  for (const auto& [key, cost] : costs) {
    // A key that came with a new duration each time has more of them outside the sample.
    const double keys = cost.units() == 1 ? keys_per_singleton : 1;
    remainder.core_s += keys * cost.earlier_batches_s() +
                        (cost.sweeps_duration() ? scale : keys) * cost.LastBatchesS();
    remainder.longest_batch_s = std::max(remainder.longest_batch_s, cost.longest_batch_s());
  }
  if (may_share) {
    remainder.core_s = std::max(remainder.core_s * SharedCostFactor(plan),
                                std::min(remainder.core_s, remainder.longest_batch_s));
  }
  return remainder;
}

absl::StatusOr<v1::Estimate> EstimateJob(const Store& store, int threads,
                                         const v1::EstimateJobRequest& request) {
  HEMINODE_ASSIGN_OR_RETURN(const Plan plan, CreatePlan(request.spec()));
  // A job too large to count exactly is judged as well by a small sample as by a large one.
  const int64_t units =
      plan.unit_count() <= kExactEstimateUnits ? kExactEstimateUnits : kExactEstimateUnits / 10;
  HEMINODE_ASSIGN_OR_RETURN(const Remainder remainder,
                            EstimateRemainder(store, plan, request.recompute(), units));
  v1::Estimate estimate;
  *estimate.mutable_spec() = plan.spec();
  estimate.set_total_units(plan.unit_count());
  estimate.set_cached_units(remainder.cached_units);
  estimate.set_cached_units_estimated(remainder.sampled && !request.recompute());
  if (remainder.core_s > 0) {
    const double ratio = MeasureCostRatio(plan);
    estimate.set_core_s(ratio * remainder.core_s);
    // A batch runs on one core.
    const double computing_s = std::max(remainder.core_s / threads, remainder.longest_batch_s);
    estimate.set_wall_s(ratio * computing_s + kBookkeepingS * plan.unit_count());
  }
  for (std::string& warning : plan.Warnings(estimate.core_s(), threads)) {
    estimate.add_warnings(std::move(warning));
  }
  return estimate;
}

}  // namespace heminode::server
