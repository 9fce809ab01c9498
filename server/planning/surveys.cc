#include "server/planning/surveys.h"

#include <algorithm>
#include <deque>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "server/planning/convert.h"
#include "server/planning/limits.h"
#include "server/sync/locks.h"

namespace heminode::server {
namespace {

absl::StatusOr<EnsembleSurvey> MakeEnsembleSurvey(const Ensemble& ensemble, Model model,
                                                  std::optional<GroupBy> group_by) {
  if (auto classes = internal::ClassesForCensus(ensemble, model, group_by, kMaxNodes)) {
    return EnsembleSurvey{internal::MakeCensus(classes, model), classes};
  }
  constexpr int64_t kTypicalTrees = 2000;
  const auto sample =
      Sample(ensemble, kTypicalTrees, /*seed=*/1, std::nullopt, {kMaxTrees, kMaxNodes});
  if (!sample.ok()) {
    return absl::InvalidArgumentError(
        "the ensemble's trees are too large for a mean_precision; use fewer generations or fewer "
        "children, or draw a few trees with --samples");
  }
  return EnsembleSurvey{internal::MakeSampleSurvey(ensemble, model, group_by, kMaxNodes), *sample};
}

}  // namespace

bool HasMeanPrecision(const v1::JobSpec& spec) {
  return !spec.parameters().mean_precision().empty();
}

internal::SurveyGoal GoalAt(const v1::Point& point, int64_t points) {
  return {.precision = point.mean_precision(),
          .max_total_s = point.max_total_duration_s(),
          .max_draws = std::min(kMaxSurveyDrawsAtPoint, kMaxSurveyTrees / points),
          .seed = point.seed(),
          .discard_ms = point.discard_ms()};
}

absl::StatusOr<EnsembleSurvey> SurveyOfEnsemble(const v1::JobSpec& spec, const Ensemble& ensemble) {
  using Key = std::tuple<std::vector<std::vector<double>>, v1::Model, v1::GroupBy>;
  constexpr size_t kKeptSurveys = 4;
  static absl::Mutex mutex(absl::kConstInit);
  static auto& recent = *new std::deque<std::pair<Key, EnsembleSurvey>>;
  Key key(ensemble.pmfs(), spec.model(), spec.ensemble().group_by());
  {
    const MutexLock lock(mutex);
    for (const auto& [known, survey] : recent) {
      if (known == key) return survey;
    }
  }
  absl::StatusOr<EnsembleSurvey> survey =
      MakeEnsembleSurvey(ensemble, ToModel(spec.model()), ToGroupBy(spec.ensemble().group_by()));
  if (!survey.ok()) return survey;
  const MutexLock lock(mutex);
  if (recent.size() == kKeptSurveys) recent.pop_front();
  recent.emplace_back(std::move(key), *survey);
  return survey;
}

void AddRuns(int64_t point, std::span<const internal::SurveyRun> runs, v1::Round& round) {
  if (runs.empty()) return;
  v1::Round::Runs& added = *round.add_runs();
  added.set_point(point);
  for (const internal::SurveyRun& run : runs) {
    added.add_trees(run.tree);
    added.add_durations_s(run.duration_s);
  }
  if (std::ranges::count(added.durations_s(), runs[0].duration_s) == std::ssize(runs)) {
    added.mutable_durations_s()->Truncate(1);
  }
}

}  // namespace heminode::server
