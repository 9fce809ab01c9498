#ifndef HEMINODE_TESTS_CORE_SURVEY_POISSON_TREES_H_
#define HEMINODE_TESTS_CORE_SURVEY_POISSON_TREES_H_

// Trees that fire as Poisson processes at known rates, in place of simulations.

#include <cmath>
#include <functional>
#include <map>
#include <random>
#include <utility>

#include "tests/core/survey/study.h"

namespace heminode::internal {

using RateOfSize = std::function<double(TreeSize)>;

// Much like the effective model: the rate rises with H/N, and noise rounds the threshold more in a
// small tree.
inline RateOfSize RateAbove(double threshold_share) {
  return [threshold_share](TreeSize size) {
    const auto nodes = static_cast<double>(size.nodes);
    const double share = static_cast<double>(size.leaves) / nodes;
    return 70 / (1 + std::exp((threshold_share - share) * 3 * std::sqrt(nodes)));
  };
}

// With a `scatter`, each tree's rate is multiplied by a gamma variable that has this CV.
inline FinishedSurvey RunPoissonSurvey(const Survey& survey, const SurveyGoal& goal,
                                       const RateOfSize& rate_of, double scatter = 0) {
  std::mt19937_64 random(goal.seed);
  struct Train {
    double rate_hz = 0;
    double duration_s = 0;
    int64_t spikes = 0;
  };
  std::map<int64_t, Train> trains;
  return RunSurvey(survey, goal, [&](const SurveyRun& run) {
    Train& train = trains[run.tree];
    if (train.duration_s == 0) {
      train.rate_hz = rate_of(survey.SizeOf(goal.seed, run.tree));
      const double square = scatter * scatter;
      if (scatter > 0) train.rate_hz *= std::gamma_distribution(1 / square, square)(random);
    }
    // A longer run continues the shorter one.
    const double added_s = run.duration_s - std::exchange(train.duration_s, run.duration_s);
    if (train.rate_hz > 0) {
      train.spikes += std::poisson_distribution<int64_t>(train.rate_hz * added_s)(random);
    }
    const auto spikes = static_cast<double>(train.spikes);
    return Firing{.rate_hz = spikes / run.duration_s,
                  .rate_se_hz = std::sqrt(spikes + 1) / run.duration_s,
                  .spikes = train.spikes,
                  .measured_s = run.duration_s};
  });
}

struct TrueRates {
  double mean_hz = 0;
  double sd_hz = 0;
};

inline TrueRates TruthOf(const Ensemble& ensemble, const RateOfSize& rate_of, double scatter = 0) {
  const auto sizes = Enumerate(ensemble, GroupBy::kSize).value();
  double mean = 0;
  double square = 0;
  for (int64_t i = 0; i < sizes->count(); ++i) {
    const double rate = rate_of(sizes->Size(i));
    mean += sizes->Probability(i) * rate;
    square += sizes->Probability(i) * rate * rate * (1 + scatter * scatter);
  }
  return {mean, std::sqrt(square - mean * mean)};
}

inline std::shared_ptr<const Survey> SampleOf(const Ensemble& ensemble) {
  return MakeSampleSurvey(ensemble, Model::kNetwork, std::nullopt, /*max_nodes=*/100'000);
}

inline std::shared_ptr<const Survey> CensusOf(const Ensemble& ensemble) {
  return MakeCensus(Enumerate(ensemble, GroupBy::kShape).value(), Model::kNetwork);
}

}  // namespace heminode::internal

#endif  // HEMINODE_TESTS_CORE_SURVEY_POISSON_TREES_H_
