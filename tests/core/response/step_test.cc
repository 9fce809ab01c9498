#include <algorithm>
#include <cmath>
#include <vector>

#include "absl/strings/str_format.h"
#include "gtest/gtest.h"
#include "heminode/response/response_sums.h"
#include "tests/core/response/calibration.h"
#include "tests/core/response/trains.h"

namespace heminode::internal {
namespace {

constexpr Analysis kStepAnalysis = {.window_ms = 300,
                                    .bin_ms = 5,
                                    .baseline = TimeSpan{0, 50},
                                    .sustained = TimeSpan{175, 300},
                                    .peak = TimeSpan{50, 300},
                                    .onset_ms = 50};

Response StepResponse(const std::vector<double>& rates_hz, double shape, int trials,
                      Random& random) {
  ResponseSums sums(kStepAnalysis);
  for (int i = 0; i < trials; ++i) sums.Add({GammaTrain(rates_hz, 5, shape, random)});
  return sums.Estimate();
}

TEST(StepResponse, RatesAndLatencyAreCalibrated) {
  std::vector<double> rates_hz(60, 80);
  std::fill_n(rates_hz.begin(), 10, 20);
  Random random(1);
  for (const double shape : {1, 8}) {
    for (const int trials : {6, 20, 300}) {
      Calibration rate, baseline, sustained, bin, latency, jitter;
      // The moments of the time to the next spike of a gamma train.
      const double mean_ms = 12.5 * (shape + 1) / (2 * shape);
      const double square = 12.5 * 12.5 * (shape + 1) * (shape + 2) / (3 * shape * shape);
      for (int run = 0; run < (trials > 20 ? 400 : 2000); ++run) {
        const Response response = StepResponse(rates_hz, shape, trials, random);
        rate.Add(response.rate_hz, 70);
        baseline.Add(response.baseline_hz, 20);
        sustained.Add(response.sustained_hz, 80);
        bin.Add(response.psth_hz[30], 80);
        latency.Add(response.latency_ms, mean_ms);
        jitter.Add(response.jitter_ms, std::sqrt(square - mean_ms * mean_ms));
      }
      const std::string name = absl::StrFormat(", shape %g, %d trials", shape, trials);
      // For 6 trials, Student's factor is 1.33, and the two extra spikes double a bin's variance.
      const double widest = trials == 6 ? 1.8 : 1.25;
      rate.Check("rate" + name, widest);
      baseline.Check("baseline" + name, widest);
      sustained.Check("sustained" + name, widest);
      bin.Check("bin" + name, widest);
      latency.Check("latency" + name, widest);
      // Its error allows for a heavier tail than these trains have.
      if (trials > 6) jitter.Check("jitter" + name, trials == 20 ? 2 : 1.25);
    }
  }
}

TEST(StepResponse, TheShareOfTrialsWithASpikeIsCalibrated) {
  Random random(2);
  for (const double rate_hz : {1, 4, 12}) {
    Calibration share;
    for (int run = 0; run < 1000; ++run) {
      share.Add(StepResponse(std::vector(60, rate_hz), 1, 60, random).spike_probability,
                -std::expm1(-rate_hz * 0.25));
    }
    share.Check(absl::StrFormat("share at %g Hz", rate_hz));
  }
}

// A flat rate has the most bins to choose from, and a low transient is the hardest to find.
TEST(StepResponse, ThePeakIsCalibrated) {
  Random random(3);
  for (const double shape : {1, 8}) {
    for (const int trials : {20, 200}) {
      for (const double extra_hz : {0, 20, 50, 100, 300}) {
        for (const double decay_bins : {0.2, 6.0}) {
          if (extra_hz == 0 && decay_bins > 1) continue;
          std::vector<double> rates_hz(60, 40);
          for (int i = 10; i < 60; ++i) rates_hz[i] += extra_hz * std::exp((10 - i) / decay_bins);
          Calibration peak;
          for (int run = 0; run < (trials > 20 ? 300 : 1000); ++run) {
            peak.Add(StepResponse(rates_hz, shape, trials, random).peak_hz, 40 + extra_hz);
          }
          const std::string name = absl::StrFormat("peak %g over %g bins, shape %g, %d trials",
                                                   extra_hz, decay_bins, shape, trials);
          if (extra_hz == 300) {
            peak.Check(name);
          } else {
            peak.CheckCoverage(name);
          }
        }
      }
    }
  }
}

TEST(StepResponse, AFlatRateHasNoPeakAboveIt) {
  Random random(4);
  constexpr int kRuns = 2000;
  double corrected = 0;
  double highest = 0;
  for (int run = 0; run < kRuns; ++run) {
    const Response response = StepResponse(std::vector(60, 40.0), 1, 20, random);
    corrected += response.peak_hz->value / kRuns;
    highest += std::ranges::max(response.psth_hz, {}, &Measure::value).value / kRuns;
  }
  constexpr double kBinSdHz = 20;
  EXPECT_GT(highest, 40 + 2 * kBinSdHz);
  EXPECT_NEAR(corrected, 40, kBinSdHz * (0.1 + 4 / std::sqrt(kRuns)));
}

}  // namespace
}  // namespace heminode::internal
