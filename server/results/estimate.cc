#include "server/results/estimate.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "heminode/status_macros.h"
#include "server/queue/coverage.h"

namespace heminode::server {
namespace {

constexpr int64_t kExactEstimateUnits = 20'000;

}  // namespace

absl::StatusOr<Remainder> EstimateRemainder(const Store& store, const Plan& plan, bool recompute,
                                            int64_t max_units) {
  const std::vector<int64_t> units = plan.SampleUnits(max_units);
  const bool sampled = std::ssize(units) < plan.unit_count();
  int64_t cached = 0;
  double core_s = 0;
  // Units with one key share their batches, so together they cost what the longest does. A sample
  // cannot tell how often a key recurs.
  absl::flat_hash_map<std::string, double> paid_by_key;
  for (const int64_t unit : units) {
    const absl::StatusOr<Work> work = plan.WorkAt(unit);
    if (!work.ok()) continue;  // It will fail, at no cost.
    Coverage coverage = {.missing_core_s = work->expected_core_s};
    if (!recompute) {
      HEMINODE_ASSIGN_OR_RETURN(coverage, CheckCoverage(store, *work));
    }
    if (coverage.complete) ++cached;
    double& paid_s = paid_by_key[work->key];
    core_s += std::max(0.0, coverage.missing_core_s - (sampled ? 0 : paid_s));
    paid_s = std::max(paid_s, coverage.missing_core_s);
  }
  const double scale = static_cast<double>(plan.unit_count()) / units.size();
  return Remainder{
      .cached_units = std::llround(cached * scale), .core_s = core_s * scale, .sampled = sampled};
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
  estimate.set_core_s(remainder.core_s);
  estimate.set_wall_s(remainder.core_s / plan.UsableThreads(threads));
  for (std::string& warning : plan.Warnings(remainder.core_s, threads)) {
    estimate.add_warnings(std::move(warning));
  }
  return estimate;
}

}  // namespace heminode::server
