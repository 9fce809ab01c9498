#include "heminode/statistics/histogram.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <vector>

namespace heminode {
namespace {

using ::testing::DoubleEq;
using ::testing::ElementsAre;

TEST(HistogramTest, JoinsChunksButNotTrials) {
  auto histogram = *internal::IntervalHistogram::Create(10, 30);
  histogram.Add(0, 100, std::vector{1.0, 6.0});
  histogram.Add(0, 100, {});
  histogram.Add(0, 100, std::vector{21.0});
  histogram.Add(1, 100, std::vector{22.0, 72.0});
  EXPECT_THAT(histogram.counts(), ElementsAre(1, 1, 0));
  EXPECT_EQ(histogram.overflow_count(), 1);
  EXPECT_DOUBLE_EQ(histogram.DensityPerMs()[0], 1 / 0.95 / 5 / 10);
}

TEST(HistogramTest, DensityOfAQuickTrainIntegratesToOne) {
  auto histogram = *internal::IntervalHistogram::Create(10);
  histogram.Add(0, 100, std::vector{1.0, 22.0, 43.0, 64.0, 85.0});
  EXPECT_THAT(histogram.DensityPerMs(), ElementsAre(0, 0, DoubleEq(0.1)));
}

TEST(HistogramTest, BoundsItsBins) {
  EXPECT_FALSE(internal::IntervalHistogram::Create(0).ok());
  EXPECT_FALSE(internal::IntervalHistogram::Create(NAN).ok());
  EXPECT_FALSE(internal::IntervalHistogram::Create(1, 1e9).ok());
  EXPECT_EQ(internal::IntervalHistogram::Create(0.3, 2.1)->counts().size(), 7);
  auto histogram = *internal::IntervalHistogram::Create(0.001);
  histogram.Add(0, 1e6, std::vector{0.0, 5e5});
  EXPECT_EQ(histogram.overflow_count(), 1);
}

// Uniform intervals in windows of 100 ms. Up to 60 ms, raw counts fall by half across the bins; up
// to 300 ms, two intervals in three are too long ever to be seen.
TEST(HistogramTest, DensityIsNotBiasedByShortTrials) {
  std::mt19937 random(1);
  for (const double longest : {60, 300}) {
    std::uniform_real_distribution<double> interval(0, longest);
    auto histogram = *internal::IntervalHistogram::Create(10);
    double time = 0;
    for (int trial = 0; trial < 20'000; ++trial, time -= 100) {
      std::vector<double> times;
      while (time < 100) {
        times.push_back(time);
        time += interval(random);
      }
      histogram.Add(trial, 100, times);
    }
    ASSERT_EQ(histogram.counts().size(), std::min(longest, 100.0) / 10);
    for (size_t bin = 0; bin < 6; ++bin) {
      EXPECT_NEAR(histogram.DensityPerMs()[bin] * longest, 1,
                  5 / std::sqrt(histogram.counts()[bin]));
    }
  }
}

}  // namespace
}  // namespace heminode
