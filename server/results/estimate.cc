#include "server/results/estimate.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "heminode/status_macros.h"
#include "server/queue/coverage.h"
#include "server/results/calibration.h"

namespace heminode::server {
namespace {

constexpr int64_t kExactEstimateUnits = 20'000;
// Planning a unit and storing its outcome, which more cores do not speed up.
constexpr double kBookkeepingS = 2e-5;

// The cost of the units that have one key. They share their whole batches, so those cost what the
// longest run's do. Each duration has a last, shorter batch of its own.
struct SharedCost {
  void Add(const Work& work, double missing_s) {
    ++units;
    const auto* firing = std::get_if<FiringWork>(&work.task);
    double own_s = 0;
    double batch_s = missing_s;
    if (firing != nullptr) {
      const Unit& unit = firing->unit;
      const double duration_s = firing->duration_s;
      const int64_t last = internal::BatchCount(unit, duration_s) - 1;
      const auto cost_of = [&](int64_t index) {
        const internal::Batch batch = internal::BatchAt(unit, duration_s, index);
        return std::min(missing_s, internal::ExpectedCoreSeconds(unit, batch));
      };
      batch_s = cost_of(0);
      const bool is_own = unit.parameters().single_trial ||
                          internal::BatchAt(unit, duration_s, last) !=
                              internal::BatchAt(unit, internal::kMaxDurationS, last);
      if (!firing->precision && is_own) {
        own_s = cost_of(last);
        if (durations.insert(duration_s).second) last_batches_s += own_s;
      }
    }
    whole_batches_s = std::max(whole_batches_s, missing_s - own_s);
    longest_batch_s = std::max(longest_batch_s, batch_s);
  }

  int64_t units = 0;
  absl::flat_hash_set<double> durations;
  double whole_batches_s = 0;
  double last_batches_s = 0;
  double longest_batch_s = 0;
};

using CostsByKey = absl::flat_hash_map<std::string, SharedCost>;

// How many keys of the whole job a key stands for, if it came once in a sample of `share` of the
// units. This is Shlosser's estimator: 1/share if no key came twice, and near 1 if most did.
double KeysPerSingleton(const CostsByKey& costs, double share) {
  if (share >= 1) return 1;
  double unseen = 0;
  double seen_once = 0;
  for (const auto& [key, cost] : costs) {
    const auto times = static_cast<double>(cost.units);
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
  for (const int64_t unit : units) {
    const absl::StatusOr<Work> work = plan.WorkAt(unit);
    if (!work.ok()) continue;  // It will fail, at no cost.
    Coverage coverage = {.missing_core_s = work->expected_core_s};
    if (!recompute) {
      HEMINODE_ASSIGN_OR_RETURN(coverage, CheckCoverage(store, *work));
    }
    if (coverage.complete) ++cached;
    costs[work->key].Add(*work, coverage.missing_core_s);
  }
  const double scale = static_cast<double>(plan.unit_count()) / units.size();
  Remainder remainder = {.cached_units = std::llround(cached * scale), .sampled = scale > 1};
  const double keys_per_singleton = KeysPerSingleton(costs, 1 / scale);
  for (const auto& [key, cost] : costs) {
    // A key that came with a new duration each time has more of them outside the sample.
    const bool sweeps_duration = cost.units > 1 && std::ssize(cost.durations) == cost.units;
    const double keys = cost.units == 1 ? keys_per_singleton : 1;
    remainder.core_s +=
        keys * cost.whole_batches_s + (sweeps_duration ? scale : keys) * cost.last_batches_s;
    remainder.longest_batch_s = std::max(remainder.longest_batch_s, cost.longest_batch_s);
  }
  return remainder;
}

absl::StatusOr<v1::Estimate> EstimateJob(const Store& store, int threads,
                                         const v1::EstimateJobRequest& request) {
  HEMINODE_ASSIGN_OR_RETURN(const Plan plan, Plan::Create(request.spec()));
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
