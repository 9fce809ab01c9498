#include "server/results/calibration.h"

#include <algorithm>
#include <optional>
#include <random>
#include <variant>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/hash/hash.h"
#include "absl/synchronization/mutex.h"
#include "heminode/run/batch_run.h"
#include "heminode/threshold/threshold.h"
#include "server/queue/clocks.h"

namespace heminode::server {
namespace {

constexpr double kCalibrationS = 0.15;
constexpr int64_t kMostTimedUnits = 24;

// How long a run to a precision will go on, judged from a short one. It is a guess for a costly
// tree.
std::optional<double> DurationForPrecision(const FiringWork& work) {
  constexpr double kShortRunS = 15;
  const internal::Batch batch = internal::BatchAt(work.unit, kShortRunS, 0);
  if (internal::ExpectedCoreSeconds(work.unit, batch) > kCalibrationS) return std::nullopt;
  internal::BatchRun run(work.unit, batch);
  while (!run.done()) {
    if (!run.Advance(1).ok()) return std::nullopt;
  }
  const Firing firing = run.tally().Estimate();
  const double first_round_s =
      internal::NextDuration(work.unit, {}, 0, *work.precision, work.duration_s);
  if (firing.rate_se_hz == 0) return first_round_s;
  if (firing.spikes == 0 || !firing.rate_se_hz) return work.duration_s;
  const double excess = *firing.rate_se_hz / (*work.precision * firing.rate_hz);
  return std::clamp(firing.measured_s * excess * excess, first_round_s, work.duration_s);
}

// Setting up counts once. The slice that is run stands for the whole first batch.
std::optional<double> CostRatio(const FiringWork& work, double expected_s) {
  constexpr double kSliceS = 0.005;
  const internal::Batch batch = internal::BatchAt(work.unit, work.duration_s, 0);
  const double start_s = ThreadCoreSeconds();
  internal::BatchRun run(work.unit, batch, work.recording);
  const double ready_s = ThreadCoreSeconds();
  if (!run.Advance(kSliceS).ok()) return std::nullopt;
  const double whole_s = ready_s - start_s + (ThreadCoreSeconds() - ready_s) / run.progress();
  const double ratio = whole_s / internal::ExpectedCoreSeconds(work.unit, batch);
  const std::optional<double> duration_s =
      work.precision ? DurationForPrecision(work) : std::nullopt;
  if (!duration_s) return ratio;
  return ratio * internal::ExpectedCoreSeconds(work.unit, *duration_s) / expected_s;
}

// A search cannot say how far it is, so it is run to its end: on a small tree, if its own is slow.
std::optional<double> CostRatio(const ThresholdWork& work, double expected_s) {
  const Tree tree =
      expected_s < 2 * kCalibrationS ? work.tree : *Tree::FromParents({-1, 0, 0, 1, 1, 2, 2});
  const double start_s = ThreadCoreSeconds();
  const auto in_time = [&] { return ThreadCoreSeconds() - start_s < 6 * kCalibrationS; };
  if (!FindThreshold(tree, work.parameters, in_time).ok()) return std::nullopt;
  return (ThreadCoreSeconds() - start_s) /
         internal::ExpectedThresholdCoreSeconds(tree, work.parameters);
}

double TimeSomeUnits(const Plan& plan) {
  const double start_s = ThreadCoreSeconds();
  std::vector<int64_t> units = plan.SampleUnits(kMostTimedUnits);
  // Time may run out, so the first few must be spread over the job too.
  std::shuffle(units.begin(), units.end(), std::minstd_rand(units.size()));
  double measured_s = 0;
  double expected_s = 0;
  for (const int64_t unit : units) {
    const absl::StatusOr<Work> work = plan.WorkAt(unit);
    if (!work.ok()) continue;
    const auto measure = [&work](const auto& task) {
      return CostRatio(task, work->expected_core_s);
    };
    if (const std::optional<double> ratio = std::visit(measure, work->task)) {
      measured_s += *ratio * work->expected_core_s;
      expected_s += work->expected_core_s;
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
    const absl::MutexLock lock(&mutex);
    if (const auto found = ratios.find(job); found != ratios.end()) return found->second;
  }
  const double ratio = TimeSomeUnits(plan);
  const absl::MutexLock lock(&mutex);
  if (ratios.size() >= kMostRemembered) ratios.clear();
  return ratios.try_emplace(job, ratio).first->second;
}

}  // namespace heminode::server
