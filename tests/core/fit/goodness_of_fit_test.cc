#include "heminode/fit/goodness_of_fit.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <iostream>
#include <map>
#include <vector>

#include "heminode/fit/p_values.h"
#include "heminode/fit/shuffler.h"
#include "tests/core/fit/collections.h"

namespace heminode::internal {
namespace {

using Parents = std::vector<int32_t>;

Ensemble BinaryEnsemble(double p0, int32_t generations = 6) {
  return Ensemble::Named("full-binary", p0, generations).value();
}

// The share of the collections that fail the test.
double AlarmRate(int collections, int32_t shuffles, const std::function<Census(int seed)>& draw) {
  double alarms = 0;
  for (int seed = 0; seed < collections; ++seed) {
    alarms += TestGoodnessOfFit(draw(seed), shuffles).verdict == FitVerdict::kDiffers ? 1 : 0;
  }
  const double rate = alarms / collections;
  std::cout << 100 * rate << "% of " << collections << " collections of " << draw(0).trees().size()
            << " trees fail\n";
  return rate;
}

TEST(Shuffler, GivesEveryArrangementEqually) {
  // Of the 6 ways to place two parents among four nodes, 2 put both in one tree.
  Shuffler shuffler(CensusOf({{-1, 0, 0, 1, 1}, {-1, 0, 0, 1, 1}}));
  constexpr int kShuffles = 20'000;
  std::map<int64_t, double> share_by_largest;
  for (int i = 0; i < kShuffles; ++i) {
    const std::vector<TreeExtent> trees = shuffler.Next();
    ASSERT_EQ(trees.size(), 2);
    ASSERT_EQ(trees[0].nodes + trees[1].nodes, 10);
    for (const TreeExtent& tree : trees) {
      ASSERT_EQ(tree.nodes, 2 * tree.leaves - 1);
      ASSERT_EQ(tree.generations, tree.nodes == 3 ? 1 : 2);
    }
    share_by_largest[std::max(trees[0].nodes, trees[1].nodes)] += 1.0 / kShuffles;
  }
  EXPECT_NEAR(share_by_largest[7], 1.0 / 3, FiveSigma(1.0 / 3, kShuffles));
  EXPECT_NEAR(share_by_largest[5], 2.0 / 3, FiveSigma(1.0 / 3, kShuffles));
}

TEST(AdjustPValues, CountsTheSamplesThatAreAsExtremeInAnyStatistic) {
  // Sample 0 is the lowest in the first statistic, but sample 4 is further out in the second.
  const std::vector<std::vector<double>> values = {
      {0, 3, 4, 5, 6}, {2, 1, 2, 3, 100}, {7, 7, 7, 7, 7}};
  const AdjustedPValues p = AdjustPValues(values);
  EXPECT_THAT(p.of_statistics, testing::ElementsAre(0.4, 1, 1));
  EXPECT_EQ(p.least_possible, 0.2);
}

TEST(GoodnessOfFit, RaisesFalseAlarmsAtTheStatedRate) {
  constexpr int kCollections = 3000;
  const double error = FiveSigma(kFitFalseAlarmRate, kCollections);
  const Ensemble uniform = Ensemble::Named("uniform", 0.5, 3).value();
  const Ensemble critical = BinaryEnsemble(0.5, 20);  // Its sizes have a long tail.
  EXPECT_NEAR(AlarmRate(kCollections, 39, [&](int seed) { return Drawn(uniform, 20, seed); }),
              kFitFalseAlarmRate, error);
  EXPECT_NEAR(AlarmRate(kCollections, 79, [&](int seed) { return Drawn(critical, 10, seed); }),
              kFitFalseAlarmRate, error);
  // Few small trees often tie, which makes the rate lower.
  for (const int trees : {2, 5}) {
    EXPECT_LE(AlarmRate(kCollections, 79,
                        [&](int seed) { return Drawn(BinaryEnsemble(0.5, 4), trees, seed); }),
              kFitFalseAlarmRate + error);
  }
}

TEST(GoodnessOfFit, DetectsAMixtureOfTwoPopulations) {
  const auto power = [](int trees, int32_t shuffles) {
    return AlarmRate(300, shuffles, [trees](uint64_t seed) {
      return Drawn(BinaryEnsemble(0.35), trees / 2, 2 * seed,
                   Drawn(BinaryEnsemble(0.65), trees / 2, 2 * seed + 1));
    });
  };
  const double with_few = power(10, 199);
  EXPECT_GT(with_few, kFitFalseAlarmRate + FiveSigma(kFitFalseAlarmRate, 300));
  EXPECT_GT(power(20, 199), with_few);
  EXPECT_GE(power(100, 199), 0.9);
  EXPECT_GE(power(200, 39), 0.9);  // The fewest shuffles, which only large collections get.
}

TEST(GoodnessOfFit, DetectsIdenticalTrees) {
  const GoodnessOfFit fit =
      TestGoodnessOfFit(CensusOf(std::vector(20, Parents{-1, 0, 0, 1, 1, 3, 3})));
  EXPECT_EQ(fit.verdict, FitVerdict::kDiffers);
  const FitComparison& sd = fit.comparisons[3];
  ASSERT_EQ(std::pair(sd.quantity, sd.statistic),
            std::pair(TreeQuantity::kNodes, TreeStatistic::kSd));
  EXPECT_EQ(sd.observed, 0);
  EXPECT_GT(sd.range.value().low, 0);
}

TEST(GoodnessOfFit, DoesNotCountTheMeanSizeAsEvidence) {
  const GoodnessOfFit fit = TestGoodnessOfFit(Drawn(Ensemble::Named("uniform").value(), 30, 1));
  for (const FitComparison& row : fit.comparisons) {
    const bool mean_size =
        row.statistic == TreeStatistic::kMean &&
        (row.quantity == TreeQuantity::kLeaves || row.quantity == TreeQuantity::kNodes);
    if (!mean_size) continue;
    EXPECT_NEAR(row.predicted.value(), row.observed, 1e-10);
    EXPECT_FALSE(row.p_value || row.range);
  }
}

TEST(GoodnessOfFit, NeverPassesTooFewTrees) {
  for (int trees = 1; trees < kFewestTreesToPass; ++trees) {
    const GoodnessOfFit fit = TestGoodnessOfFit(Drawn(BinaryEnsemble(0.4), trees, trees), 199);
    EXPECT_EQ(fit.verdict, fit.p_value <= 0.05 ? FitVerdict::kDiffers : FitVerdict::kTooFewTrees);
  }
}

TEST(GoodnessOfFit, NeverPassesACollectionThatCouldNotFail) {
  const Ensemble stars = Ensemble::FromBranching({{0.2, 0.3, 0.1, 0.4}}).value();
  EXPECT_EQ(TestGoodnessOfFit(Drawn(stars, 100, 1)).verdict, FitVerdict::kUntestable);
  EXPECT_EQ(TestGoodnessOfFit(Drawn(BinaryEnsemble(0, 3), 100, 1)).verdict,
            FitVerdict::kUntestable);
}

TEST(GoodnessOfFit, DoesNotDependOnTheOrderOfTheTrees) {
  const Ensemble ensemble = Ensemble::Named("general-binary", 0.3, 5).value();
  const GoodnessOfFit one = TestGoodnessOfFit(Drawn(ensemble, 15, 1, Drawn(ensemble, 15, 2)));
  const GoodnessOfFit other = TestGoodnessOfFit(Drawn(ensemble, 15, 2, Drawn(ensemble, 15, 1)));
  for (size_t i = 0; i < one.comparisons.size(); ++i) {
    EXPECT_EQ(one.comparisons[i].observed, other.comparisons[i].observed);
    EXPECT_EQ(one.comparisons[i].predicted, other.comparisons[i].predicted);
    EXPECT_EQ(one.comparisons[i].p_value, other.comparisons[i].p_value);
  }
}

TEST(GoodnessOfFit, ShufflesALargeCollectionLessAndStillDetectsAMisfit) {
  Parents comb = {-1};  // 300 generations of 16 nodes, of which 8 have two children.
  for (int32_t node = 1; node <= 4800; ++node) {
    comb.push_back(node <= 16 ? 0 : (node - 17) / 16 * 16 + 1 + (node - 1) % 8);
  }
  const GoodnessOfFit fit = TestGoodnessOfFit(CensusOf(std::vector(1000, comb)));
  EXPECT_LT(fit.shuffles, 100);
  EXPECT_EQ(fit.verdict, FitVerdict::kDiffers);
}

}  // namespace
}  // namespace heminode::internal
