#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numeric>
#include <set>

#include "heminode/survey/size_frame.h"
#include "tests/core/survey/poisson_trees.h"

namespace heminode::internal {
namespace {

using testing::HasSubstr;

const Ensemble kUniform = *Ensemble::Named("uniform");
const Ensemble kBinary = *Ensemble::Named("general-binary");

Ensemble RandomEnsemble(std::mt19937_64& random) {
  std::vector<std::vector<double>> pmfs(1 + random() % 4);
  for (std::vector<double>& pmf : pmfs) {
    pmf.resize(2 + random() % 3);
    // Many probabilities are 0 or tiny, which leaves few distinct sizes.
    for (double& p : pmf) p = random() % 4 == 0 ? 0 : std::pow(10.0, -1.0 * (random() % 30) / 10);
    pmf.back() += 0.001;
    const double sum = std::reduce(pmf.begin(), pmf.end());
    for (double& p : pmf) p /= sum;
  }
  return *Ensemble::FromBranching(pmfs);
}

TEST(Survey, TheWeightsOfAnySampleArePositiveAndGiveItsMean) {
  std::mt19937_64 random(1);
  for (uint64_t seed = 1; seed <= 150; ++seed) {
    SCOPED_TRACE(seed);
    const Ensemble ensemble = RandomEnsemble(random);
    const auto survey = SampleOf(ensemble);
    const SurveyGoal goal = {.precision = 0.005, .seed = seed};
    const FinishedSurvey done = RunPoissonSurvey(*survey, goal, RateAbove(0.6));
    const auto& [summary, weights, stop, next_round] = done.assessment;
    EXPECT_THAT(weights, testing::Each(testing::Gt(0)));
    EXPECT_NEAR(std::reduce(weights.begin(), weights.end()), 1, 1e-12);
    double mean = 0;
    for (size_t i = 0; i < weights.size(); ++i) mean += weights[i] * done.trees[i].firing->rate_hz;
    EXPECT_NEAR(mean, *summary.mean_rate_hz, 1e-9);
    EXPECT_NEAR(mean, TruthOf(ensemble, RateAbove(0.6)).mean_hz, 5 * *summary.mean_rate_se_hz);
    double in_bins = 0;
    const auto bins = survey->Distribution(goal, done.trees, std::nullopt).value();
    for (const RateBin& bin : bins) in_bins += bin.probability;
    EXPECT_NEAR(in_bins, 1, 1e-12);
    EXPECT_LE(bins.size(), 21);
  }
}

TEST(Survey, AnEnsembleWithTooManySizesUsesAPoolAndCountsItsError) {
  const Ensemble deep = *Ensemble::Named("uniform", 0, 6);
  const TreeDrawer drawer(deep, 100'000);
  const auto frame = SizeFrame::Create(drawer).value();
  ASSERT_GT(frame->rough_moments().pool, 0);
  const auto largest_pool = static_cast<double>(frame->largest_pool());
  // The mean of N is known for any branching. Three generations grow by 2.5, and three by 2.
  const double mean_nodes = 1 + 2.5 + 6.25 + 15.625 * (1 + 2 + 4 + 8);
  const RateOfSize by_nodes = [](TreeSize size) { return static_cast<double>(size.nodes); };
  const auto survey = SampleOf(deep);
  const FinishedSurvey done = RunPoissonSurvey(*survey, {.precision = 0.005}, by_nodes);
  const Summary& summary = done.assessment.summary;
  EXPECT_EQ(done.assessment.stop, StopReason::kReached);
  EXPECT_NEAR(*summary.mean_rate_hz, mean_nodes, 5 * *summary.mean_rate_se_hz);
  EXPECT_GT(*summary.mean_rate_se_hz, *summary.rate_sd_hz / std::sqrt(largest_pool));
  EXPECT_LT(done.trees.size(), 500);
}

TEST(Survey, ItStopsAtTheCapAndNeverPassesIt) {
  for (const auto& survey : {SampleOf(kUniform), CensusOf(kBinary)}) {
    for (const double cap_s : {200.0, 2500.0, 20'000.0}) {
      const FinishedSurvey done =
          RunPoissonSurvey(*survey, {.precision = 1e-4, .max_total_s = cap_s}, RateAbove(0.6));
      EXPECT_EQ(done.assessment.stop, StopReason::kCapped);
      EXPECT_LE(done.total_s, cap_s);
      EXPECT_GT(done.total_s, 0.9 * cap_s);
    }
    EXPECT_THAT(survey->FirstRound({.max_total_s = 10}).status().ToString(),
                HasSubstr("max_total_duration must be at least"));
  }
}

TEST(Survey, AMeanOfNearlyZeroEndsAfterOneRound) {
  for (const auto& survey : {SampleOf(kUniform), CensusOf(kBinary)}) {
    for (const double rate_hz : {0.0, 0.01}) {
      const FinishedSurvey done =
          RunPoissonSurvey(*survey, {.precision = 0.005}, [&](TreeSize) { return rate_hz; });
      EXPECT_EQ(done.assessment.stop, StopReason::kTooFewSpikes);
      EXPECT_EQ(done.rounds, 1);
      EXPECT_GT(done.assessment.summary.mean_rate_se_hz, 0);
    }
  }
}

TEST(Survey, ALowMeanGoesOnIfThePrecisionIsWithinReach) {
  const FinishedSurvey done =
      RunPoissonSurvey(*CensusOf(kBinary), {.precision = 0.05}, [](TreeSize) { return 0.01; });
  EXPECT_EQ(done.assessment.stop, StopReason::kReached);
}

TEST(Survey, RunsGrowWhenTheDrawsCannot) {
  const FinishedSurvey done = RunPoissonSurvey(
      *SampleOf(kUniform), {.precision = 0.002, .max_draws = 200}, [](TreeSize) { return 10.0; });
  EXPECT_EQ(done.assessment.stop, StopReason::kReached);
  EXPECT_EQ(done.trees.size(), 200);
  EXPECT_GT(done.trees[0].run.duration_s, 60);
}

TEST(Survey, EveryDrawHasItsOwnNoise) {
  const auto survey = SampleOf(kBinary);
  const std::vector<SurveyRun> runs = survey->FirstRound({}).value();
  std::set<uint64_t> seeds;
  for (const SurveyRun& run : runs) {
    seeds.insert({survey->NoiseSeedOf(1, run.tree), survey->NoiseSeedOf(2, run.tree)});
  }
  EXPECT_EQ(seeds.size(), 2 * runs.size());
}

TEST(Survey, ASampleWithAMissingTreeHasNoErrorsAndNoNextRound) {
  const auto survey = SampleOf(kUniform);
  FinishedSurvey done = RunPoissonSurvey(*survey, {}, RateAbove(0.7));
  done.trees[3].firing.reset();
  const Assessment partial = survey->Assess({}, done.trees).value();
  EXPECT_NEAR(partial.summary.missing_probability, partial.weights[3], 1e-12);
  EXPECT_EQ(partial.summary.mean_rate_se_hz, std::nullopt);
  EXPECT_EQ(partial.stop, StopReason::kNone);
  EXPECT_THAT(partial.next_round, testing::IsEmpty());
}

TEST(Survey, ACensusHasTheClassesThatTheModelTellsApart) {
  const auto count = [](Model model) {
    return ClassesForCensus(kBinary, model, std::nullopt, 1000)->count();
  };
  EXPECT_EQ(count(Model::kNetwork), 65);
  EXPECT_EQ(count(Model::kGenerations), 51);
  EXPECT_EQ(count(Model::kEffective), 28);
  EXPECT_EQ(ClassesForCensus(kUniform, Model::kEffective, std::nullopt, 1000), nullptr);
}

}  // namespace
}  // namespace heminode::internal
