#include "heminode/statistics/summary.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <vector>

namespace heminode {
namespace {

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
        builder.Add(1.0 / rows, {.rate_hz = rates[i], .rate_se_hz = kNoise, .spikes = 3000}, i);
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

// One class in a hundred fires five spikes in 60 s. The silent ones' errors are only bounds.
TEST(SummaryTest, SilentTreesHideNoSpread) {
  SummaryBuilder builder;
  builder.Add(0.01, {.rate_hz = 5 / 60.0, .rate_se_hz = std::sqrt(6) / 60, .spikes = 5}, 0);
  for (int i = 1; i < 100; ++i) builder.Add(0.01, {.rate_se_hz = 1 / 60.0}, i);
  // For a Poisson count n, the square of its mean is estimated by n (n - 1).
  EXPECT_NEAR(*builder.Build().rate_sd_hz, std::sqrt(0.01 * 0.99 * 5 * 4) / 60, 1e-12);
  EXPECT_NEAR(*builder.Build().mean_rate_se_hz, 0.01 * std::sqrt(6 + 99) / 60, 1e-12);
}

}  // namespace
}  // namespace heminode
