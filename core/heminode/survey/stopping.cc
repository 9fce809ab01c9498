#include "heminode/survey/stopping.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"

namespace heminode::internal {
namespace {

// With fewer spikes, the standard error is itself too uncertain to stop on.
constexpr double kFewestSurveySpikes = 100;
constexpr double kNearlySilentHz = 0.1;

// Whether the mean is nearly 0, and would lack the precision at the cap even if chance has made it
// too low so far.
bool IsOutOfReach(const SurveyGoal& goal, double mean, double se, double spikes, double total_s) {
  const double most_hz = mean + 2 * se;
  if (most_hz >= kNearlySilentHz) return false;
  const double growth = goal.max_total_s / total_s;
  const double most_spikes = (spikes + 2 * std::sqrt(spikes) + 3) * growth;
  return most_spikes < std::max(kFewestSurveySpikes, 1 / (goal.precision * goal.precision)) ||
         se / std::sqrt(growth) > goal.precision * most_hz;
}

}  // namespace

double BaseDurationS(const SurveyGoal& goal) {
  // A long discard shows slow fluctuations, which need longer blocks for a right error.
  return goal.discard_ms > 250 ? 60 : 15;
}

absl::StatusOr<double> FirstDurationS(const SurveyGoal& goal, int64_t trees) {
  const double share_s = std::floor(goal.max_total_s / static_cast<double>(trees));
  if (share_s >= 1) return std::min(share_s, BaseDurationS(goal));
  return absl::InvalidArgumentError(absl::StrFormat(
      "max_total_duration must be at least %d s, which is a second for each tree of the first "
      "round, not %g",
      trees, goal.max_total_s));
}

double TotalDurationS(std::span<const SurveyedTree> trees) {
  double total_s = 0;
  for (const SurveyedTree& tree : trees) total_s += tree.run.duration_s;
  return total_s;
}

bool AllHaveResults(std::span<const SurveyedTree> trees) {
  return std::ranges::all_of(trees, [](const auto& tree) { return tree.firing.has_value(); });
}

double NoiseVariance(const Firing& firing) {
  const double se = firing.rate_se_hz.value_or(0);
  const auto spikes = static_cast<double>(firing.spikes);
  return se * se * spikes / (spikes + 1);
}

Verdict Judge(const SurveyGoal& goal, std::span<const SurveyedTree> trees, const Summary& summary) {
  // Aiming a little beyond the goal saves rounds. Growth is limited, because early errors are
  // rough.
  constexpr double kMargin = 1.1;
  constexpr double kLeastGrowth = 1.2;
  constexpr double kLeastUntrustedGrowth = 1.5;
  constexpr double kMostGrowth = 4;
  const double mean = summary.mean_rate_hz.value_or(0);
  const double se = summary.mean_rate_se_hz.value_or(0);
  double spikes = 0;
  for (const SurveyedTree& tree : trees) spikes += static_cast<double>(tree.firing->spikes);
  const bool is_exact = summary.mean_rate_se_hz == 0;
  const bool trust_error = spikes >= kFewestSurveySpikes;
  if (is_exact || (trust_error && se <= goal.precision * mean)) return {StopReason::kReached};
  if (IsOutOfReach(goal, mean, se, spikes, TotalDurationS(trees))) {
    return {StopReason::kTooFewSpikes};
  }
  if (mean == 0) return {.growth = kMostGrowth};
  const double excess = se / (goal.precision * mean);
  return {.growth = std::clamp(kMargin * excess * excess,
                               trust_error ? kLeastGrowth : kLeastUntrustedGrowth, kMostGrowth)};
}

}  // namespace heminode::internal
