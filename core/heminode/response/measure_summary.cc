#include "heminode/response/measure_summary.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <vector>

#include "heminode/response/special_functions.h"
#include "heminode/statistics/summary.h"

namespace heminode::internal {
namespace {

// SummaryBuilder's formulas hold for any quantity. With this many spikes, it takes the error as it
// is.
Firing AsRate(double value, double error) {
  return {.rate_hz = value, .rate_se_hz = error, .spikes = int64_t{1} << 60};
}

}  // namespace

MeasureSummary SummariseMeasure(std::span<const TreeMeasure> trees, int64_t draws) {
  // The true scatter is subtracted from the spread, but the mean takes the cautious errors.
  SummaryBuilder by_scatter(draws);
  SummaryBuilder by_error(draws);
  bool has_errors = true;
  double mass = 0;
  double bias = 0;
  for (const auto& [probability, measure, simulation] : trees) {
    if (!measure) {
      by_scatter.AddMissing(probability);
      by_error.AddMissing(probability);
      continue;
    }
    by_scatter.Add(probability, AsRate(measure->value, measure->scatter), simulation);
    by_error.Add(probability, AsRate(measure->value, measure->se.value_or(0)), simulation);
    has_errors = has_errors && measure->se;
    mass += probability;
    bias += probability * measure->bias;
  }
  const Summary values = by_scatter.Build();
  const Summary errors = by_error.Build();
  MeasureSummary summary = {.mean = values.mean_rate_hz};
  if (!has_errors || !errors.mean_rate_se_hz) return summary;

  // A tree's own error includes its bias. The mean has what is left of that after averaging.
  const double averaged = *errors.mean_rate_se_hz;
  const double with_bias = std::sqrt(Square(*values.mean_rate_se_hz) + Square(bias / mass));
  summary.mean_se = std::max(averaged, with_bias);
  // If no trial differed from another, as in silent trees, only the cautious errors are above 0.
  const Summary& spread = values.rate_sd_se_hz > 0 ? values : errors;
  summary.sd = values.rate_sd_hz;
  summary.sd_se = spread.rate_sd_se_hz;
  if (*summary.mean > 2 * *summary.mean_se) {
    summary.variability = values.rate_variability;
    summary.variability_se = spread.rate_variability_se;
  }
  return summary;
}

MeasureSummary SummarisePhase(std::span<const TreeMeasure> trees, int64_t draws) {
  std::complex<double> sum = 0;
  for (const TreeMeasure& tree : trees) {
    if (tree.measure) sum += tree.probability * UnitPhasor(tree.measure->value / 360);
  }
  if (sum == 0.0) return {};
  const double centre = AngleDegrees(sum);
  std::vector<TreeMeasure> unwrapped(trees.begin(), trees.end());
  for (TreeMeasure& tree : unwrapped) {
    if (tree.measure) tree.measure->value += 360 * std::round((centre - tree.measure->value) / 360);
  }
  MeasureSummary summary = SummariseMeasure(unwrapped, draws);
  summary.mean = WrapDegrees(*summary.mean);
  summary.variability = summary.variability_se = std::nullopt;
  return summary;
}

double WrapDegrees(double degrees) { return degrees - 360 * std::ceil((degrees - 180) / 360); }

}  // namespace heminode::internal
