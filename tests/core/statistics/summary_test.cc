#include "heminode/statistics/summary.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <vector>

#include "heminode/statistics/histogram.h"

namespace heminode {
namespace {

using ::testing::ElementsAre;

TEST(SummaryTest, WeighsByProbability) {
  SummaryBuilder builder;
  builder.Add(0.25, {.rate_hz = 0}, 1);
  builder.Add(0.25, {.rate_hz = 8, .rate_se_hz = 0, .cv = 0.9}, 2);
  builder.Add(0.5, {.rate_hz = 20, .rate_se_hz = 0, .cv = 0.3}, 3);
  const Summary summary = builder.Build();
  EXPECT_EQ(summary.trees, 3);
  EXPECT_DOUBLE_EQ(*summary.mean_rate_hz, 12);
  EXPECT_DOUBLE_EQ(*summary.rate_sd_hz, std::sqrt(72));
  EXPECT_DOUBLE_EQ(*summary.rate_variability, std::sqrt(72) / 12);
  EXPECT_EQ(summary.min_rate_hz, 0);
  EXPECT_EQ(summary.max_rate_hz, 20);
  EXPECT_DOUBLE_EQ(*summary.mean_cv, 0.5);
  EXPECT_EQ(summary.no_cv_probability, 0.25);
  EXPECT_EQ(summary.missing_probability, 0);
}

TEST(SummaryTest, ClassesOfOneUnitShareItsNoise) {
  for (const uint64_t second_unit : {1, 2}) {
    SummaryBuilder builder;
    builder.Add(0.4, {.rate_hz = 10, .rate_se_hz = 2}, 1);
    builder.Add(0.4, {.rate_hz = 10, .rate_se_hz = 2}, second_unit);
    builder.AddMissing(0.2);
    EXPECT_NEAR(*builder.Build().mean_rate_se_hz, second_unit == 1 ? 2 : std::sqrt(2), 1e-12);
    EXPECT_EQ(builder.Build().rate_sd_hz, 0);
    EXPECT_DOUBLE_EQ(builder.Build().missing_probability, 0.2);
  }
}

TEST(SummaryTest, LeavesOutWhatIsUndefined) {
  SummaryBuilder unfinished;
  unfinished.AddMissing(1);
  EXPECT_FALSE(unfinished.Build().mean_rate_hz);
  EXPECT_EQ(unfinished.Build().missing_probability, 1);

  SummaryBuilder silent;
  silent.Add(1, {}, 1);
  EXPECT_EQ(silent.Build().mean_rate_hz, 0);
  EXPECT_FALSE(silent.Build().rate_variability);
  EXPECT_FALSE(silent.Build().mean_cv);

  SummaryBuilder one_draw(1);
  one_draw.Add(1, {.rate_hz = 5, .rate_se_hz = 1}, 1);
  EXPECT_FALSE(one_draw.Build().mean_rate_se_hz);
  EXPECT_FALSE(one_draw.Build().rate_sd_hz);
}

// Twenty equally likely classes, measured with noise that is not far below their spread. Draws of
// one class share its measurement, as they share a unit.
TEST(SummaryTest, ErrorsCoverTheMeanAndNoiseIsNotStructure) {
  constexpr int kRounds = 2000;
  constexpr int kClasses = 20;
  constexpr double kMean = 50 + (kClasses - 1) / 2.0;
  constexpr double kVariance = (kClasses * kClasses - 1) / 12.0;
  constexpr double kNoise = 3;
  std::mt19937 random(1);
  std::normal_distribution<double> noise(0, kNoise);
  for (const int draws : {0, 100}) {
    double covered = 0;
    double sum = 0;
    double squares = 0;
    for (int round = 0; round < kRounds; ++round) {
      std::vector<double> rates(kClasses);
      for (int i = 0; i < kClasses; ++i) rates[i] = 50 + i + noise(random);
      SummaryBuilder builder(draws);
      const int rows = draws > 0 ? draws : kClasses;
      for (int row = 0; row < rows; ++row) {
        const int i = draws > 0 ? random() % kClasses : row;
        builder.Add(1.0 / rows, {.rate_hz = rates[i], .rate_se_hz = kNoise}, i);
      }
      const Summary summary = builder.Build();
      covered += std::abs(*summary.mean_rate_hz - kMean) < 2 * *summary.mean_rate_se_hz ? 1 : 0;
      sum += std::pow(*summary.rate_sd_hz, 2);
      squares += std::pow(*summary.rate_sd_hz, 4);
    }
    EXPECT_NEAR(covered / kRounds, 0.9545, 5 * std::sqrt(0.9545 * 0.0455 / kRounds));
    const double mean = sum / kRounds;
    EXPECT_NEAR(mean, kVariance, 5 * std::sqrt((squares / kRounds - mean * mean) / kRounds));
  }
}

TEST(HistogramTest, JoinsChunksButNotTrials) {
  auto histogram = *internal::IntervalHistogram::Create(10, 30);
  histogram.Add(0, 100, std::vector{1.0, 6.0});
  histogram.Add(0, 100, {});
  histogram.Add(0, 100, std::vector{21.0});
  histogram.Add(1, 100, std::vector{22.0, 72.0});
  EXPECT_THAT(histogram.counts(), ElementsAre(1, 1, 0));
  EXPECT_EQ(histogram.overflow_count(), 1);
  EXPECT_DOUBLE_EQ(histogram.DensityPerMs()[0], 1 / 0.95 / (1 / 0.95 + 1 / 0.85 + 2) / 10);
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

// Intervals uniform on 0 to 60 ms, in windows of 100 ms: raw counts fall by half across the bins.
TEST(HistogramTest, DensityIsNotBiasedByShortTrials) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> interval(0, 60);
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
  ASSERT_EQ(histogram.counts().size(), 6);
  for (size_t bin = 0; bin < 6; ++bin) {
    EXPECT_NEAR(histogram.DensityPerMs()[bin] * 60, 1, 5 / std::sqrt(histogram.counts()[bin]));
  }
}

}  // namespace
}  // namespace heminode
