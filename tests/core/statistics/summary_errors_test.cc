#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <random>
#include <vector>

#include "heminode/statistics/summary.h"

namespace heminode {
namespace {

struct Scenario {
  const char* name;
  int classes;
  int draws;  // 0 enumerates the classes.
  double noise_hz;
};

// Rates from 20 to 60 Hz, skewed as a real ensemble's are. The CV falls as the rate rises.
Firing TrueFiring(int index, int classes) {
  const double rate = 60 - 40 * std::pow((index + 0.5) / classes, 2);
  return {.rate_hz = rate, .cv = 10 / rate};
}

std::array<double, 3> Statistics(const Summary& summary) {
  return {*summary.rate_sd_hz, *summary.rate_variability, *summary.mean_cv};
}

Summary Measure(const Scenario& scenario, std::mt19937& random) {
  constexpr double kCvNoise = 0.02;
  std::normal_distribution<double> gaussian;
  std::vector<Firing> firings;
  for (int i = 0; i < scenario.classes; ++i) {
    const Firing truth = TrueFiring(i, scenario.classes);
    firings.push_back({.rate_hz = truth.rate_hz + scenario.noise_hz * gaussian(random),
                       .rate_se_hz = scenario.noise_hz,
                       .cv = *truth.cv + kCvNoise * gaussian(random),
                       .cv_se = kCvNoise,
                       .spikes = 3000});
  }
  SummaryBuilder builder(scenario.draws);
  const int rows = scenario.draws > 0 ? scenario.draws : scenario.classes;
  for (int row = 0; row < rows; ++row) {
    const int i = scenario.draws > 0 ? static_cast<int>(random() % scenario.classes) : row;
    builder.Add(1.0 / rows, firings[i], i);
  }
  return builder.Build();
}

TEST(SummaryErrorsTest, TwoErrorsCoverTheSdTheVariabilityAndTheMeanCv) {
  constexpr int kRounds = 1000;
  std::mt19937 random(1);
  for (const Scenario& scenario : {Scenario{"precise runs", 25, 0, 0.3},
                                   {"noisy runs", 25, 0, 6},
                                   {"draws that share units", 25, 200, 3},
                                   {"distinct draws", 500, 60, 1}}) {
    SCOPED_TRACE(scenario.name);
    SummaryBuilder exact;
    for (int i = 0; i < scenario.classes; ++i) {
      Firing firing = TrueFiring(i, scenario.classes);
      firing.rate_se_hz = 0;
      exact.Add(1.0 / scenario.classes, firing, i);
    }
    const std::array truth = Statistics(exact.Build());
    std::array<double, 3> covered = {};
    for (int round = 0; round < kRounds; ++round) {
      const Summary summary = Measure(scenario, random);
      const std::array errors = {*summary.rate_sd_se_hz, *summary.rate_variability_se,
                                 *summary.mean_cv_se};
      for (size_t i = 0; i < 3; ++i) {
        covered[i] += std::abs(Statistics(summary)[i] - truth[i]) < 2 * errors[i] ? 1 : 0;
      }
    }
    for (const double count : covered) {
      EXPECT_NEAR(count / kRounds, 0.9545, 5 * std::sqrt(0.9545 * 0.0455 / kRounds));
    }
  }
}

// A collection's population columns take its cells as draws. Cells of one shape share a simulation,
// and so its noise, which more cells of that shape do not average out.
TEST(SummaryErrorsTest, TwoErrorsCoverThePopulationOfACollection) {
  constexpr int kRounds = 1000;
  std::mt19937 random(3);
  for (const Scenario& scenario : {Scenario{"distinct cells", 300, 40, 0.5},
                                   {"few shapes", 5, 40, 0.5},
                                   {"few shapes, short runs", 5, 200, 2}}) {
    SCOPED_TRACE(scenario.name);
    SummaryBuilder exact;
    for (int i = 0; i < scenario.classes; ++i) {
      exact.Add(1.0 / scenario.classes,
                {.rate_hz = TrueFiring(i, scenario.classes).rate_hz, .rate_se_hz = 0}, i);
    }
    const Summary truth = exact.Build();
    std::array<double, 3> covered = {};
    for (int round = 0; round < kRounds; ++round) {
      const Summary s = Measure(scenario, random);
      covered[0] += std::abs(*s.mean_rate_hz - *truth.mean_rate_hz) < 2 * *s.mean_rate_se_hz;
      covered[1] += std::abs(*s.rate_sd_hz - *truth.rate_sd_hz) < 2 * *s.rate_sd_se_hz;
      covered[2] +=
          std::abs(*s.rate_variability - *truth.rate_variability) < 2 * *s.rate_variability_se;
    }
    for (const double count : covered) {
      EXPECT_NEAR(count / kRounds, 0.9545, 5 * std::sqrt(0.9545 * 0.0455 / kRounds));
    }
  }
}

TEST(SummaryErrorsTest, NoiseAloneIsNotTakenForASpread) {
  constexpr int kRounds = 1000;
  std::mt19937 random(2);
  std::normal_distribution<double> rate(50, 1);
  double covered = 0;
  for (int round = 0; round < kRounds; ++round) {
    SummaryBuilder builder;
    for (int i = 0; i < 25; ++i) {
      builder.Add(0.04, {.rate_hz = rate(random), .rate_se_hz = 1, .spikes = 3000}, i);
    }
    const Summary summary = builder.Build();
    covered += *summary.rate_sd_hz < 2 * *summary.rate_sd_se_hz ? 1 : 0;
  }
  EXPECT_GT(covered / kRounds, 0.9545 - 5 * std::sqrt(0.9545 * 0.0455 / kRounds));
}

TEST(SummaryErrorsTest, OneTreeHasNoSpreadAndItsOwnCvError) {
  SummaryBuilder builder;
  builder.Add(1, {.rate_hz = 9, .rate_se_hz = 1, .cv = 0.5, .cv_se = 0.1, .spikes = 99}, 0);
  EXPECT_EQ(builder.Build().rate_sd_se_hz, 0);
  EXPECT_EQ(builder.Build().rate_variability_se, 0);
  EXPECT_DOUBLE_EQ(*builder.Build().mean_cv_se, 0.1);
}

}  // namespace
}  // namespace heminode
