#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include "heminode/fit/binomial_interval.h"
#include "heminode/fit/census.h"
#include "heminode/fit/size_moments.h"
#include "tests/core/fit/collections.h"

namespace heminode::internal {
namespace {

using testing::ElementsAre;
using testing::FieldsAre;
using testing::Pair;

int64_t CountOf(const GenerationCounts& generation, int32_t children) {
  return generation.by_children.contains(children) ? generation.by_children.at(children) : 0;
}

// It has probabilities of 0 and 1, a rare one, and a generation that some collections never reach.
Ensemble KnownEnsemble() {
  return Ensemble::FromBranching({{0, 0, 1}, {0.3, 0.02, 0.48, 0.2}, {0.9, 0, 0.1}, {0.5, 0.5}})
      .value();
}

TEST(Census, CountsChildrenByGenerationInAnyNumbering) {
  const Census census = CensusOf({{-1, 0, 0, 1, 1, 1}, {2, 2, 3, -1}, {-1}});
  EXPECT_THAT(census.generations(),
              ElementsAre(FieldsAre(3, ElementsAre(Pair(0, 1), Pair(1, 1), Pair(2, 1))),
                          FieldsAre(3, ElementsAre(Pair(0, 1), Pair(2, 1), Pair(3, 1))),
                          FieldsAre(5, ElementsAre(Pair(0, 5)))));
  EXPECT_THAT(census.trees(),
              ElementsAre(FieldsAre(4, 6, 2), FieldsAre(2, 4, 2), FieldsAre(1, 1, 0)));
  EXPECT_EQ(census.nodes(), 11);
}

TEST(Census, RecoversAKnownPmf) {
  const Ensemble ensemble = KnownEnsemble();
  const Census census = Drawn(ensemble, 20'000, /*seed=*/1);
  ASSERT_EQ(census.generations().size(), 5);
  for (int32_t g = 0; g < ensemble.generations(); ++g) {
    const GenerationCounts& generation = census.generations()[g];
    for (int32_t children = 0; children < std::ssize(ensemble.pmfs()[g]); ++children) {
      const double p = ensemble.pmfs()[g][children];
      EXPECT_NEAR(generation.Share(CountOf(generation, children)), p,
                  FiveSigma(p, generation.nodes));
    }
  }
}

TEST(BinomialInterval, MatchesTheQuantilesOfTheBetaDistribution) {
  struct Case {
    int64_t count;
    int64_t trials;
    double low;
    double high;
  };
  // From scipy.stats.beta.ppf.
  const std::vector<Case> cases = {
      {0, 1, 0, 0.975},
      {1, 1, 0.025, 1},
      {1, 2, 0.0125791170934, 0.987420882907},
      {0, 10, 0, 0.308497107819},
      {3, 10, 0.0667395111777, 0.65245285006},
      {9, 10, 0.554983882972, 0.997471421456},
      {50, 100, 0.398321129503, 0.601678870497},
      {1, 100000000, 2.53178079811e-10, 5.57164325804e-08},
      {0, 100000000, 0, 3.68887938607e-08},
      {12345, 1000000, 0.0121294938256, 0.0125633376607},
      {50000000, 100000000, 0.499901996802, 0.500098003198},
      {99999999, 100000000, 0.999999944284, 0.999999999747},
  };
  for (const auto& [count, trials, low, high] : cases) {
    const Bounds interval = BinomialInterval(count, trials);
    EXPECT_NEAR(interval.low, low, 1e-6 * low) << count << " of " << trials;
    EXPECT_NEAR(interval.high, high, 1e-6 * high) << count << " of " << trials;
  }
}

// The probability of a miss is summed over every count. It peaks just outside an interval's end.
TEST(BinomialInterval, MissesOnEachSideAtMostOnceInFortyAndIsNoWiderThanThat) {
  for (const int n : {1, 2, 3, 5, 10, 30, 100}) {
    std::vector<Bounds> intervals;
    for (int k = 0; k <= n; ++k) intervals.push_back(BinomialInterval(k, n));
    EXPECT_EQ(intervals.front().low, 0);
    EXPECT_EQ(intervals.back().high, 1);
    const auto misses = [&](double p, bool too_high) {
      double sum = 0;
      double choose = 1;
      for (int k = 0; k <= n; choose *= (n - k) / (k + 1.0), ++k) {
        if (too_high ? intervals[k].low > p : intervals[k].high < p) {
          sum += choose * std::pow(p, k) * std::pow(1 - p, n - k);
        }
      }
      return sum;
    };
    for (int k = 1; k <= n; ++k) {
      EXPECT_THAT(misses(intervals[k].low - 1e-10, true),
                  testing::AllOf(testing::Le(0.025), testing::Gt(0.02499)));
      EXPECT_THAT(misses(intervals[k - 1].high + 1e-10, false),
                  testing::AllOf(testing::Le(0.025), testing::Gt(0.02499)));
    }
  }
}

// The share of collections in which each probability's interval holds it, and their number.
std::map<std::pair<int, int>, std::pair<double, int>> Coverage(int64_t trees, int collections) {
  const Ensemble ensemble = KnownEnsemble();
  std::map<std::pair<int, int>, std::pair<double, int>> coverage;
  for (int seed = 0; seed < collections; ++seed) {
    const Census census = Drawn(ensemble, trees, seed);
    for (int g = 0; g < std::min<int>(ensemble.generations(), census.generations().size()); ++g) {
      const GenerationCounts& generation = census.generations()[g];
      for (int children = 0; children < std::ssize(ensemble.pmfs()[g]); ++children) {
        const double p = ensemble.pmfs()[g][children];
        const Bounds interval = BinomialInterval(CountOf(generation, children), generation.nodes);
        auto& [covered, tried] = coverage[{g, children}];
        covered += interval.low <= p && p <= interval.high ? 1 : 0;
        ++tried;
      }
    }
  }
  for (auto& [place, result] : coverage) result.first /= result.second;
  return coverage;
}

TEST(BinomialInterval, CoversAKnownPmfInSmallAndLargeCollections) {
  for (const int64_t trees : {1, 5, 30, 200}) {
    const auto coverage = Coverage(trees, 2000);
    ASSERT_EQ(coverage.size(), 12);
    for (const auto& [place, result] : coverage) {
      const auto [covered, tried] = result;
      const double p = KnownEnsemble().pmfs()[place.first][place.second];
      EXPECT_GE(covered, p == 0 || p == 1 ? 1 : 0.95 - FiveSigma(0.95, tried))
          << trees << " trees, generation " << place.first << ", " << place.second << " children";
    }
    // With 400 nodes and p = 0.48, one count has a probability of under 0.007 at either end of the
    // interval. So the coverage is under 0.964.
    if (trees == 200) {
      EXPECT_LE(coverage.at({1, 2}).first, 0.964 + FiveSigma(0.964, 2000));
    }
  }
}

TEST(FittedSizeMoments, MatchTheEnumeratedEnsembleAndTheObservedMeans) {
  for (uint64_t seed = 0; seed < 10; ++seed) {
    const Census census = Drawn(KnownEnsemble(), 12, seed);
    std::vector<std::vector<double>> pmfs;
    for (const GenerationCounts& generation : census.generations()) {
      auto& pmf = pmfs.emplace_back(generation.MostChildren() + 1);
      for (const auto& [children, count] : generation.by_children) {
        pmf[children] = generation.Share(count);
      }
    }
    const auto sizes = Enumerate(Ensemble::FromBranching(pmfs).value(), GroupBy::kSize).value();
    const SizeMoments moments = FittedSizeMoments(census);
    for (const auto& [exact, member] : {std::pair(moments.leaves, &TreeSize::leaves),
                                        std::pair(moments.nodes, &TreeSize::nodes)}) {
      double mean = 0;
      double square = 0;
      for (int64_t i = 0; i < sizes->count(); ++i) {
        mean += sizes->Probability(i) * (sizes->Size(i).*member);
        square += sizes->Probability(i) * std::pow(sizes->Size(i).*member, 2);
      }
      EXPECT_NEAR(exact.mean, mean, 1e-10);
      EXPECT_NEAR(exact.sd, std::sqrt(square - mean * mean), 1e-10);
    }
    EXPECT_NEAR(moments.nodes.mean, census.nodes() / 12.0, 1e-10);
  }
}

}  // namespace
}  // namespace heminode::internal
