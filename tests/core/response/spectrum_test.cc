#include <cmath>
#include <complex>
#include <numbers>
#include <vector>

#include "absl/strings/str_format.h"
#include "gtest/gtest.h"
#include "heminode/response/response_sums.h"
#include "heminode/response/spike_transform.h"
#include "tests/core/response/calibration.h"
#include "tests/core/response/trains.h"

namespace heminode::internal {
namespace {

constexpr double kTwoPi = 2 * std::numbers::pi;

// A train whose rate follows the noise s one step late, in a window of 1 s. The rate is its mean
// times exp(depth s - depth² / 2), whose regression on s has the slope `depth` exactly.
struct NoiseChannel {
  int harmonics;
  double rate_hz;
  double depth;
  double shape = 1;

  int steps() const { return 5 * harmonics; }

  Response Run(int trials, Random& random) const {
    std::vector<std::complex<double>> circle(steps());
    for (int i = 0; i < steps(); ++i) circle[i] = std::polar(1.0, kTwoPi * i / steps());
    ResponseSums sums({.window_ms = 1000, .bin_ms = 1000, .harmonics = harmonics, .amplitude = 2});
    std::vector<double> rates_hz(steps(), rate_hz);
    for (int trial = 0; trial < trials; ++trial) {
      const std::vector<std::complex<double>> stimulus = DrawHarmonics(harmonics, random);
      for (int i = 0; i < steps() && depth > 0; ++i) {
        double s = 0;
        for (int k = 0, place = i; k < harmonics; ++k) {
          s +=
              stimulus[k].real() * circle[place].real() - stimulus[k].imag() * circle[place].imag();
          place += place + i < steps() ? i : i - steps();
        }
        rates_hz[i] = rate_hz * std::exp(depth * s - depth * depth / 2);
      }
      sums.Add({GammaTrain(rates_hz, 1000.0 / steps(), shape, random), stimulus});
    }
    return sums.Estimate();
  }

  // Holding the rate for a step filters it, and delays it by half a step.
  double Hold(double hz) const {
    const double x = std::numbers::pi * hz / steps();
    return std::sin(x) / x;
  }
  double Gain(double hz) const { return rate_hz * depth * Hold(hz) / 2; }
  double PhaseDeg(double hz) const { return -180 * hz / steps(); }

  // Of the rate, at a harmonic.
  double RatePower(int k) const {
    double power = 0;
    for (int lag = 0; lag < steps(); ++lag) {
      double correlation = 0;
      for (int j = 1; j <= harmonics; ++j) correlation += std::cos(kTwoPi * j * lag / steps());
      power += std::expm1(depth * depth * correlation / harmonics) *
               std::cos(kTwoPi * k * lag / steps());
    }
    return Square(rate_hz * Hold(k)) * power / steps();
  }

  // Exact for a Poisson train, and for others in the limit of a small depth.
  double Coherence(int point) const {
    if (depth == 0) return 0;
    const double hz = point + 1.5;
    const std::complex<double> interval =
        std::pow(std::complex(1.0, kTwoPi * hz / (rate_hz * shape)), -shape);
    const double noise = rate_hz * (1 - std::norm(interval)) / std::norm(1.0 - interval);
    return Square(2 * Gain(hz)) / (2 * harmonics) /
           ((RatePower(point + 1) + RatePower(point + 2)) / 2 + noise);
  }

  double Information() const {
    double bits = -std::log2(1 - Coherence(0));
    for (int point = 0; point + 1 < harmonics; ++point) bits -= std::log2(1 - Coherence(point));
    return bits;
  }
};

void CheckChannel(const NoiseChannel& channel, int trials, int runs) {
  Random random(trials);
  const double bits = channel.Information();
  const double true_coherence = channel.Coherence(4);
  Calibration information, coherence, gain, phase;
  for (int run = 0; run < runs; ++run) {
    const Response response = channel.Run(trials, random);
    information.Add(response.information_bits_per_s, bits);
    coherence.Add(response.spectrum[4].coherence, true_coherence);
    gain.Add(response.spectrum[4].gain, channel.Gain(5.5));
    phase.Add(response.spectrum[4].phase_deg, channel.PhaseDeg(5.5));
  }
  const std::string name =
      absl::StrFormat(" %d Hz, %g/s, depth %g, shape %g, %d trials", channel.harmonics,
                      channel.rate_hz, channel.depth, channel.shape, trials);
  const bool weak = true_coherence * trials < 10;  // Errors near 0 are skewed, and so are wider.
  information.Check("information" + name);
  if (trials < 10) return;
  coherence.Check("coherence" + name, weak ? 2.2 : 1.25);
  gain.Check("gain" + name, weak ? 1.8 : 1.25);
  if (phase.runs() > runs / 2.0) phase.Check("phase" + name, weak ? 1.8 : 1.25);
}

TEST(NoiseResponse, IsZeroWithoutASignal) {
  for (const int trials : {4, 20, 100}) {
    const int runs = trials > 20 ? 200 : 600;
    CheckChannel({50, 40, 0}, trials, runs);
    CheckChannel({50, 40, 0, 400}, trials, runs);
    CheckChannel({10, 2, 0}, trials, runs);
  }
  CheckChannel({400, 40, 0}, 20, 150);
}

TEST(NoiseResponse, IsCalibratedForANearlyLinearChannel) {
  CheckChannel({50, 40, 0.4}, 20, 400);
  CheckChannel({12, 100, 0.3}, 20, 1000);
  CheckChannel({12, 100, 0.3}, 210, 400);
}

// Its errors are correlated between frequencies, which only the jackknife can see.
TEST(NoiseResponse, IsCalibratedForAStronglyNonlinearChannel) {
  CheckChannel({30, 40, 1}, 20, 600);
  CheckChannel({30, 40, 1}, 150, 300);
}

// Without the taper, the ends of the window would more than double this train's noise.
TEST(NoiseResponse, IsCalibratedForARegularTrain) {
  CheckChannel({10, 40, 0.03, 400}, 20, 1000);
  CheckChannel({10, 40, 0.03, 400}, 100, 400);
}

// Few spikes or few points take the direct sum, and the others the FFT.
TEST(NoiseResponse, TheTransformEqualsItsDefinition) {
  Random random(1);
  for (const int points : {1, 49, 333, 1024, 65'535}) {
    SpikeTransform transform(points, 700);
    for (const size_t spikes : {0, 1, 7, 100, 1000}) {
      std::vector<double> spikes_ms(spikes);
      for (double& time_ms : spikes_ms) time_ms = 700 * std::pow(random.Uniform(), 2);
      const std::span<const std::complex<double>> result = transform.Of(spikes_ms);
      for (int i = 0; i <= 16; ++i) {
        const int point = (points - 1) * i / 16;
        std::complex<double> expected = 0;
        for (const double time_ms : spikes_ms) {
          const double angle = kTwoPi * time_ms / 700;
          expected +=
              std::complex(0.0, 2 * std::sin(angle / 2)) * std::polar(1.0, -angle * (point + 1.5));
        }
        EXPECT_LE(std::abs(result[point] - expected), 1e-4 * std::sqrt(spikes));
      }
    }
  }
}

}  // namespace
}  // namespace heminode::internal
