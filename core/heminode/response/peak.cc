#include "heminode/response/peak.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "heminode/numerics/portable_math.h"

namespace heminode::internal {

// The bins are averaged with weights that favour the high ones. A bin's own noise raises its
// weight, and the Stein-Hudson identity gives an unbiased estimate of what that adds to the
// average.
Measure PeakRate(std::span<const CountSums> bins, TrialSample sample, double bin_ms) {
  const CountSums& top = *std::ranges::max_element(bins, {}, &CountSums::spikes);
  if (!sample.random || sample.trials < 2 || top.spikes == 0) return top.Rate(sample, bin_ms);

  // A bin's weight falls by the factor e for each 1 / sharpness spikes that it has fewer.
  const double sharpness = 2 / std::sqrt(top.Variance(sample.trials) + 1);
  std::vector<double> weights;
  weights.reserve(bins.size());
  double total = 0;
  for (const CountSums& bin : bins) {
    total += weights.emplace_back(Exp(sharpness * (bin.spikes - top.spikes)));
  }

  const double drop = -Expm1(-sharpness);  // The part of a weight that is due to one spike.
  double mean = 0;
  double variance = 0;
  double optimism = 0;
  for (size_t i = 0; i < bins.size(); ++i) {
    const double w = weights[i] /= total;
    const double v = bins[i].Variance(sample.trials);
    mean += w * bins[i].spikes;
    variance += w * v;
    optimism += v * (w - w * (1 - drop) / (1 - w * drop));
  }
  const double peak = std::max(0.0, mean - optimism);

  // What remains is a bias downwards, if noise hides the true peak among lower bins. So two errors
  // reach well above the highest bin.
  const double bias = (top.spikes - peak) / 2;
  const auto n = static_cast<double>(sample.trials);
  const double top_se = std::sqrt(top.Variance(sample.trials) * Square(StudentFactor(n - 1)) + 2);
  const double se = std::max(top_se, bias + 0.75 * top_se);
  return Scaled({.value = peak, .se = se, .scatter = std::sqrt(variance), .bias = bias},
                1000 / (bin_ms * n));
}

}  // namespace heminode::internal
