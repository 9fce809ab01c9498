#include <cmath>
#include <numbers>
#include <vector>

#include "absl/strings/str_format.h"
#include "gtest/gtest.h"
#include "heminode/response/response_sums.h"
#include "tests/core/response/calibration.h"
#include "tests/core/response/trains.h"

namespace heminode::internal {
namespace {

// 40 Hz times (1 + depth sin(2 pi f t + phase)), at 10 Hz, in steps of 5 ms. The window is not a
// whole number of periods.
constexpr Analysis kSineAnalysis = {
    .window_ms = 340, .bin_ms = 340, .frequency_hz = 10, .amplitude = 4};

std::vector<double> ModulatedRates(double depth, double phase_deg) {
  constexpr double kHalfStep = std::numbers::pi / 20;
  depth *= kHalfStep / std::sin(kHalfStep);  // Steps weaken the first harmonic.
  std::vector<double> rates_hz(68);
  for (int i = 0; i < 68; ++i) {
    rates_hz[i] =
        40 * (1 + depth * std::sin((2 * i + 1) * kHalfStep + phase_deg * std::numbers::pi / 180));
  }
  return rates_hz;
}

TEST(SineResponse, IsCalibratedAtEveryDepth) {
  Random random(1);
  for (const double shape : {1, 8}) {
    for (const int trials : {20, 200}) {
      for (const double depth : {0.0, 0.05, 0.15, 0.3, 0.9}) {
        const std::vector<double> rates_hz = ModulatedRates(depth, -130);
        Calibration gain, phase, strength;
        const int runs = trials > 20 ? 400 : 1500;
        for (int run = 0; run < runs; ++run) {
          ResponseSums sums(kSineAnalysis);
          for (int i = 0; i < trials; ++i) sums.Add({GammaTrain(rates_hz, 5, shape, random)});
          const Response response = sums.Estimate();
          gain.Add(response.gain, 10 * depth);
          phase.Add(response.phase_deg, -130);
          strength.Add(response.vector_strength, depth / 2);
        }
        const std::string name =
            absl::StrFormat(", depth %g, shape %g, %d trials", depth, shape, trials);
        const double widest = depth < 0.9 ? 1.8 : 1.25;  // A length near 0 cannot scatter below it.
        gain.Check("gain" + name, widest);
        strength.Check("strength" + name, widest);
        if (phase.runs() > runs / 2.0) phase.Check("phase" + name, widest);
        if (depth == 0) {
          EXPECT_LE(phase.runs() / runs, 0.05 + 4 * std::sqrt(0.05 * 0.95 / runs));
        }
      }
    }
  }
}

TEST(SineResponse, APhaseIsPositiveWhenSpikesLeadTheStimulus) {
  // The sine peaks at 25 ms. The last spike is after the last whole period.
  const std::vector<double> spikes_ms = {15, 115, 215, 315};
  for (const double amplitude : {4, -4}) {
    Analysis analysis = kSineAnalysis;
    analysis.random = false;
    analysis.amplitude = amplitude;
    ResponseSums sums(analysis);
    sums.Add({spikes_ms});
    const Response response = sums.Estimate();
    EXPECT_NEAR(response.phase_deg->value, amplitude > 0 ? 36 : -144, 1e-9);
    EXPECT_NEAR(response.gain->value, 2 * 10 / 4.0, 1e-9);
    EXPECT_NEAR(response.vector_strength->value, 1, 1e-9);
    EXPECT_EQ(response.gain->se, 0);
  }
}

TEST(SineResponse, OneSpikeIsNotPerfectLocking) {
  ResponseSums sums(kSineAnalysis);
  sums.Add({std::vector{15.0}});
  for (int i = 0; i < 19; ++i) sums.Add({});
  EXPECT_FALSE(sums.Estimate().vector_strength);
  EXPECT_FALSE(sums.Estimate().phase_deg);
  EXPECT_NEAR(sums.Estimate().gain->value, 0, 1e-6);
}

}  // namespace
}  // namespace heminode::internal
