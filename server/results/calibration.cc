#include "server/results/calibration.h"

#include <algorithm>
#include <optional>
#include <random>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/hash/hash.h"
#include "server/sync/locks.h"
#include "server/work/clocks.h"

namespace heminode::server {
namespace {

constexpr double kCalibrationS = 0.15;
constexpr int64_t kMostTimedUnits = 24;

double TimeSomeUnits(const Plan& plan) {
  const double start_s = ThreadCoreSeconds();
  std::vector<int64_t> units = plan.SampleUnits(kMostTimedUnits);
  // Time may run out, so the first few must be spread over the job too.
  std::shuffle(units.begin(), units.end(), std::minstd_rand(units.size()));
  double measured_s = 0;
  double expected_s = 0;
  for (const int64_t unit : units) {
    const absl::StatusOr<WorkPtr> work = plan.WorkAt(unit);
    if (!work.ok()) continue;
    if (const std::optional<double> ratio = (*work)->MeasureCostRatio()) {
      measured_s += *ratio * (*work)->expected_core_s();
      expected_s += (*work)->expected_core_s();
    }
    if (ThreadCoreSeconds() - start_s > kCalibrationS) break;
  }
  return expected_s > 0 ? measured_s / expected_s : 1;
}

}  // namespace

double MeasureCostRatio(const Plan& plan) {
  constexpr size_t kMostRemembered = 1000;
  static absl::Mutex mutex(absl::kConstInit);
  static auto& ratios = *new absl::flat_hash_map<size_t, double>;
  const size_t job = absl::HashOf(plan.spec().SerializeAsString());
  {
    const MutexLock lock(mutex);
    if (const auto found = ratios.find(job); found != ratios.end()) return found->second;
  }
  const double ratio = TimeSomeUnits(plan);
  const MutexLock lock(mutex);
  if (ratios.size() >= kMostRemembered) ratios.clear();
  return ratios.try_emplace(job, ratio).first->second;
}

}  // namespace heminode::server
