#include <cmath>
#include <functional>

#include "gtest/gtest.h"
#include "heminode/numerics/random.h"
#include "heminode/statistics/trial_tally.h"

namespace heminode::internal {
namespace {

// Trials that all spike at time 0, as trees often do when the current comes on.
Firing TallyOf(int trials, double simulation_ms, const std::function<double()>& next_interval) {
  const Window window = {
      .start_ms = 100, .duration_ms = simulation_ms / trials, .simulation_ms = simulation_ms};
  Tally tally;
  for (int trial = 0; trial < trials; ++trial) {
    TrialTally spikes(window);
    double time = 0;
    while (time < window.start_ms + window.duration_ms + 1) {
      spikes.AddSpike(time);
      time += next_interval();
    }
    tally.Merge(spikes.Finish());
  }
  return tally.Estimate();
}

TEST(Tally, IsExactForRegularTrainsInStep) {
  for (const double period : {7.3, 16.2, 33.0}) {
    for (const int trials : {1, 16, 64}) {
      const Firing firing = TallyOf(trials, 60'000, [=] { return period; });
      EXPECT_NEAR(firing.rate_hz * period, 1000, 1e-6);
      EXPECT_NEAR(firing.rate_se_hz.value(), 0, 1e-5);
      EXPECT_NEAR(firing.cv.value(), 0, 1e-6);
      EXPECT_EQ(firing.measured_s, 60);
    }
  }
}

TEST(Tally, SilenceHasRateZeroAndNoCv) {
  EXPECT_EQ(TallyOf(16, 50'000, [] { return 1e9; }),
            (Firing{.rate_hz = 0, .rate_se_hz = 0.02, .measured_s = 50, .trials = 16}));
  EXPECT_EQ(Tally().Estimate(), Firing{});
}

TEST(Tally, IsUnbiasedAndHonestHoweverTheRunIsSplit) {
  // A dead time and then an exponential one. The slowest mean is twice a short trial's length.
  constexpr double kDead = 20;
  constexpr int kRuns = 400;
  Random random(1);
  for (const double wait : {20.0, 400.0, 2000.0}) {
    for (const int trials : {1, 640}) {
      const double simulation_ms = wait > 100 ? 600'000 : 60'000;
      const double truths[] = {1000 / (kDead + wait), wait / (kDead + wait)};
      double sums[2] = {};
      double squares[2] = {};
      double covered[2] = {};
      for (int run = 0; run < kRuns; ++run) {
        const Firing firing = TallyOf(wait > 100 ? trials : (trials + 9) / 10, simulation_ms,
                                      [&] { return kDead - wait * std::log(random.Uniform()); });
        const double errors[] = {firing.rate_hz - truths[0], firing.cv.value() - truths[1]};
        const double claims[] = {firing.rate_se_hz.value(), firing.cv_se.value()};
        for (int i = 0; i < 2; ++i) {
          sums[i] += errors[i];
          squares[i] += errors[i] * errors[i];
          covered[i] += std::abs(errors[i]) < 2 * claims[i];
        }
      }
      for (int i = 0; i < 2; ++i) {
        SCOPED_TRACE(testing::Message()
                     << "wait " << wait << ", trials " << trials << ", statistic " << i);
        EXPECT_NEAR(sums[i], 0, 5 * std::sqrt(squares[i]));
        EXPECT_NEAR(covered[i] / kRuns, 0.95, 4 * std::sqrt(0.95 * 0.05 / kRuns));
      }
    }
  }
}

TEST(Tally, ErrorCoversARateThatDiesAwayInEachTrial) {
  // The true rate is 0: each trial fires for 400 ms from its start, and then never.
  int spikes = 0;
  const Firing firing = TallyOf(640, 600'000, [&] { return ++spikes % 20 == 0 ? 1e9 : 20.0; });
  EXPECT_GT(firing.rate_hz, 10);
  EXPECT_LT(firing.rate_hz, 2 * firing.rate_se_hz.value());
}

TEST(Tally, DecodesWhatItEncodesAndNothingElse) {
  TrialTally trial({.start_ms = 100, .duration_ms = 1000, .simulation_ms = 1000});
  for (const double time : {90.0, 200.0, 450.0, 470.0}) trial.AddSpike(time);
  const std::string bytes = trial.Finish().Encode();
  EXPECT_EQ(Tally::Decode(bytes).value(), trial.Finish());
  EXPECT_FALSE(Tally::Decode(bytes + "x").ok());
  EXPECT_FALSE(Tally::Decode(bytes.substr(1)).ok());
  EXPECT_FALSE(Tally::Decode(std::string(bytes.size(), '\xff')).ok());
}

}  // namespace
}  // namespace heminode::internal
