// The errors of surveys, on synthetic trees. `./dev survey-errors` does this with simulations.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/core/survey/poisson_trees.h"

namespace heminode::internal {
namespace {

constexpr int kStudySeeds = 1000;

auto IsHonest() { return testing::AllOf(testing::Ge(kLeastCoverage), testing::Le(kMostCoverage)); }

struct Study {
  Coverage mean;
  Coverage sd;
  Coverage variability;
  double mean_trees = 0;
  double mean_rounds = 0;
};

Study StudyOf(const Survey& survey, const Ensemble& ensemble, double precision,
              const RateOfSize& rate_of, double scatter = 0) {
  const auto [mean_hz, sd_hz] = TruthOf(ensemble, rate_of, scatter);
  Study study = {Coverage(mean_hz), Coverage(sd_hz), Coverage(sd_hz / mean_hz)};
  for (uint64_t seed = 1; seed <= kStudySeeds; ++seed) {
    const FinishedSurvey done =
        RunPoissonSurvey(survey, {.precision = precision, .seed = seed}, rate_of, scatter);
    const Summary& summary = done.assessment.summary;
    EXPECT_EQ(done.assessment.stop, StopReason::kReached);
    EXPECT_LE(*summary.mean_rate_se_hz, precision * *summary.mean_rate_hz);
    study.mean.Add(summary.mean_rate_hz, summary.mean_rate_se_hz);
    study.sd.Add(summary.rate_sd_hz, summary.rate_sd_se_hz);
    study.variability.Add(summary.rate_variability, summary.rate_variability_se);
    study.mean_trees += static_cast<double>(done.trees.size()) / kStudySeeds;
    study.mean_rounds += static_cast<double>(done.rounds) / kStudySeeds;
  }
  return study;
}

void ExpectHonestAfterRounds(const Study& study) {
  EXPECT_GT(study.mean_rounds, 1.5) << "the stopping rule is hardly tested";
  EXPECT_THAT(study.mean.share(), IsHonest());
  EXPECT_THAT(study.sd.share(), IsHonest());
  EXPECT_THAT(study.variability.share(), IsHonest());
}

double PlainSamplingTrees(TrueRates truth, double precision) {
  return std::pow(truth.sd_hz / (precision * truth.mean_hz), 2);
}

TEST(SurveyCoverage, ASampleIsHonestAndFarSmallerThanAPlainOne) {
  const Ensemble uniform = *Ensemble::Named("uniform");
  const Study study = StudyOf(*SampleOf(uniform), uniform, 0.006, RateAbove(0.7));
  ExpectHonestAfterRounds(study);
  EXPECT_LT(study.mean_trees, PlainSamplingTrees(TruthOf(uniform, RateAbove(0.7)), 0.006) / 20);
}

TEST(SurveyCoverage, ASampleIsHonestWhenRareTreesMakeTheMean) {
  const Ensemble uniform = *Ensemble::Named("uniform");
  ExpectHonestAfterRounds(StudyOf(*SampleOf(uniform), uniform, 0.04, RateAbove(0.95)));
}

TEST(SurveyCoverage, WhereSizePredictsNothingASampleIsNoWorseThanAPlainOne) {
  const Ensemble ensemble = *Ensemble::Named("general-binary", 0.3, 4);
  const RateOfSize flat = [](TreeSize) { return 40.0; };
  const Study study = StudyOf(*SampleOf(ensemble), ensemble, 0.015, flat, /*scatter=*/0.25);
  EXPECT_THAT(study.mean.share(), IsHonest());
  EXPECT_THAT(study.sd.share(), IsHonest());
  // A plain sample of 60 s runs, whose size is chosen with the true SD.
  EXPECT_LT(15 * study.mean_trees,
            60 * PlainSamplingTrees(TruthOf(ensemble, flat, 0.25), 0.015) / 2);
}

TEST(SurveyCoverage, ACensusIsHonest) {
  const Ensemble ensemble = *Ensemble::Named("general-binary");
  ExpectHonestAfterRounds(StudyOf(*CensusOf(ensemble), ensemble, 0.004, RateAbove(0.6)));
}

TEST(SurveyCoverage, ACensusOfMostlySilentTreesIsHonest) {
  const Ensemble ensemble = *Ensemble::Named("general-binary");
  const RateOfSize rare = [](TreeSize size) { return size.nodes == 3 ? 0.5 : 0.001; };
  const Study study = StudyOf(*CensusOf(ensemble), ensemble, 0.08, rare);
  EXPECT_GT(study.mean_rounds, 1.5);
  EXPECT_THAT(study.mean.share(), IsHonest());
}

TEST(SurveyCoverage, TheBinsOfASampleAreHonest) {
  // The rates lie far from the bin's edges, so noise moves none across.
  const RateOfSize two_rates = [](TreeSize size) { return size.nodes % 3 == 0 ? 30.0 : 90.0; };
  const Ensemble uniform = *Ensemble::Named("uniform");
  const auto survey = SampleOf(uniform);
  Coverage low((90 - TruthOf(uniform, two_rates).mean_hz) / 60);
  for (uint64_t seed = 1; seed <= kStudySeeds; ++seed) {
    const SurveyGoal goal = {.precision = 0.04, .seed = seed};
    const FinishedSurvey done = RunPoissonSurvey(*survey, goal, two_rates);
    const RateBin bin = survey->Distribution(goal, done.trees, 60).value().front();
    low.Add(bin.probability, bin.probability_se);
  }
  EXPECT_THAT(low.share(), IsHonest());
}

}  // namespace
}  // namespace heminode::internal
