#include "heminode/survey/sample_summary.h"

#include <algorithm>
#include <cmath>

#include "heminode/statistics/error_of_root.h"
#include "heminode/survey/stopping.h"

namespace heminode::internal {
namespace {

// Each statistic is a smooth function of weighted means. To first order, its error is that of the
// mean of one value for each tree.
double ErrorOfLinearised(const WeightedSample& sample, std::span<const double> values) {
  return std::sqrt(sample.ErrorOfMean(values).variance());
}

void SetRateStatistics(const WeightedSample& sample, std::span<const SurveyedTree> trees,
                       Summary& summary) {
  const std::vector<double> rates = RatesOf(trees);
  const double mean = sample.Mean(rates);
  summary.mean_rate_hz = mean;
  summary.mean_rate_se_hz = ErrorOfLinearised(sample, rates);

  std::vector<double> squares(trees.size());
  for (size_t i = 0; i < trees.size(); ++i) {
    squares[i] = (rates[i] - mean) * (rates[i] - mean) - NoiseVariance(*trees[i].firing);
  }
  // The squares are taken about an estimated mean, so they lack its variance.
  const double variance =
      std::max(0.0, sample.Mean(squares) + *summary.mean_rate_se_hz * *summary.mean_rate_se_hz);
  summary.rate_sd_hz = std::sqrt(variance);
  summary.rate_sd_se_hz = ErrorOfRoot(variance, ErrorOfLinearised(sample, squares));
  summary.rate_variability = *summary.rate_sd_hz / mean;
  for (size_t i = 0; i < trees.size(); ++i) squares[i] -= 2 * variance / mean * rates[i];
  summary.rate_variability_se = ErrorOfRoot(variance, ErrorOfLinearised(sample, squares)) / mean;
}

void SetMeanCvError(const WeightedSample& sample, std::span<const SurveyedTree> trees,
                    Summary& summary) {
  constexpr int kFewestWithCv = 2;
  std::vector<double> deviations(trees.size());
  int with_cv = 0;
  for (size_t i = 0; i < trees.size(); ++i) {
    const std::optional<double> cv = trees[i].firing->cv;
    if (!cv || !summary.mean_cv) continue;
    deviations[i] = (*cv - *summary.mean_cv) / (1 - summary.no_cv_probability);
    ++with_cv;
  }
  if (with_cv >= kFewestWithCv) summary.mean_cv_se = ErrorOfLinearised(sample, deviations);
}

}  // namespace

Summary SummariseSample(const WeightedSample& sample, std::span<const SurveyedTree> trees) {
  SummaryBuilder builder;
  double silent_se = 0;
  for (size_t i = 0; i < trees.size(); ++i) {
    if (const std::optional<Firing>& firing = trees[i].firing) {
      builder.Add(sample.weights()[i], *firing, /*unit=*/i);
      silent_se = std::max(silent_se, sample.weights()[i] * firing->rate_se_hz.value_or(0));
    } else {
      builder.AddMissing(sample.weights()[i]);
    }
  }
  // The builder's errors would leave out the drawing of the trees.
  Summary summary = builder.Build();
  summary.mean_rate_se_hz = summary.rate_sd_se_hz = std::nullopt;
  summary.rate_variability_se = summary.mean_cv_se = std::nullopt;
  if (!AllHaveResults(trees)) return summary;
  if (summary.mean_rate_hz > 0) {
    SetRateStatistics(sample, trees, summary);
    SetMeanCvError(sample, trees, summary);
  } else if (silent_se > 0) {
    summary.mean_rate_se_hz = silent_se;  // One spike, in the heaviest tree.
  }
  return summary;
}

std::vector<double> RatesOf(std::span<const SurveyedTree> trees) {
  std::vector<double> rates;
  rates.reserve(trees.size());
  for (const SurveyedTree& tree : trees) rates.push_back(tree.firing->rate_hz);
  return rates;
}

}  // namespace heminode::internal
