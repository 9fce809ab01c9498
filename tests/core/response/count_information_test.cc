#include "heminode/response/count_information.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <numbers>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "gtest/gtest.h"
#include "heminode/numerics/random.h"
#include "tests/core/response/calibration.h"

namespace heminode::internal {
namespace {

// The distribution of the count for each of many values of the stimulus.
class CountChannel {
 public:
  // `weight(s, count)` need not be normalised.
  CountChannel(int most, const std::function<double(double, int)>& weight) {
    std::vector<double> marginal(most + 1);
    for (int i = 0; i < kValues; ++i) {
      const double s = (i + 0.5) / kPerSd - 6;
      const double density = std::exp(-s * s / 2) / std::sqrt(2 * std::numbers::pi) / kPerSd;
      std::vector<double> weights(most + 1);
      double total = 0;
      for (int n = 0; n <= most; ++n) total += weights[n] = weight(s, n);
      double below = 0;
      for (int n = 0; n <= most; ++n) {
        const double p = weights[n] / total;
        marginal[n] += density * p;
        if (p > 0) bits_ += density * p * std::log2(p);
        weights[n] = below += p;
      }
      cumulative_.push_back(std::move(weights));
    }
    for (const double p : marginal) bits_ -= p > 0 ? p * std::log2(p) : 0;
  }

  // Without `widest`, the error may be wider than needed, to allow for edges and gaps.
  void Check(const std::string& name, int trials, int runs, std::optional<double> widest) const {
    Random random(trials);
    Calibration information;
    for (int run = 0; run < runs; ++run) {
      CountHistogram histogram;
      for (int i = 0; i < trials; ++i) {
        const double s = random.Gaussian();
        const auto& below = cumulative_[std::clamp<int>((s + 6) * kPerSd, 0, kValues - 1)];
        histogram.Add(s, std::ranges::lower_bound(below, random.Uniform()) - below.begin());
      }
      information.Add(CountInformation(histogram), bits_);
    }
    const std::string label = absl::StrFormat("%s, %.3f bits, %d trials", name, bits_, trials);
    widest ? information.Check(label, *widest) : information.CheckCoverage(label);
  }

  void CheckShortAndLongRuns(const std::string& name, std::optional<double> widest = 1.25) const {
    Check(name, 20, 1000, widest);
    Check(name, 100, 600, widest);
    Check(name, 2000, 200, widest);
  }

 private:
  static constexpr int kPerSd = 200;
  static constexpr int kValues = 12 * kPerSd;

  std::vector<std::vector<double>> cumulative_;
  double bits_ = 0;
};

CountChannel PoissonChannel(const std::function<double(double)>& mean) {
  return {80, [&](double s, int n) {
            const double m = std::max(1e-9, mean(s));
            return std::exp(n * std::log(m) - m - std::lgamma(n + 1));
          }};
}

// A count that is Gaussian with this SD before it is rounded, and is cut off at 0.
CountChannel RoundedChannel(double mean, double slope, double sd) {
  return {static_cast<int>(mean + 7 * slope + 7 * sd), [=](double s, int n) {
            const auto above = [&](double x) {
              return std::erfc((x - mean - slope * s) / (sd * std::numbers::sqrt2));
            };
            return (n == 0 ? 2 : above(n - 0.5)) - above(n + 0.5);
          }};
}

TEST(CountInformation, IsZeroWithoutASignal) {
  PoissonChannel([](double) { return 6; }).CheckShortAndLongRuns("Poisson");
  PoissonChannel([](double) { return 0.2; }).CheckShortAndLongRuns("sparse");
  RoundedChannel(200, 0, 15).CheckShortAndLongRuns("many counts");
  RoundedChannel(8.3, 0, 0.4).CheckShortAndLongRuns("regular");
  RoundedChannel(8.3, 0, 0.4).Check("regular", 20'000, 100, 1.25);
}

TEST(CountInformation, IsCalibratedForNoisyCounts) {
  PoissonChannel([](double s) { return 6 + 0.7 * s; }).CheckShortAndLongRuns("weak");
  PoissonChannel([](double s) { return 6 + 6 * s; }).CheckShortAndLongRuns("rectified");
  RoundedChannel(6, 3, 1.2).CheckShortAndLongRuns("like a node");
  RoundedChannel(6, 3, 1.2).Check("like a node", 9600, 150, 1.25);
  RoundedChannel(100, 20, 2).CheckShortAndLongRuns("long window");
}

TEST(CountInformation, IsCalibratedIfTheCountDoesNotGrowWithTheStimulus) {
  const CountChannel channel = PoissonChannel([](double s) { return 10 * std::exp(-s * s / 2); });
  channel.Check("bell", 300, 400, std::nullopt);
  channel.Check("bell", 3000, 200, std::nullopt);
}

TEST(CountInformation, IsCalibratedWithLittleOrNoNoise) {
  RoundedChannel(8, 2, 0.2).CheckShortAndLongRuns("little noise");
  RoundedChannel(8, 2, 1e-6).CheckShortAndLongRuns("no noise");
  RoundedChannel(0.5, 0.1, 1e-6).CheckShortAndLongRuns("threshold", std::nullopt);
}

}  // namespace
}  // namespace heminode::internal
