#include "server/results/fit_verdict.h"

#include <algorithm>

#include "absl/strings/str_format.h"

namespace heminode::server {
namespace {

const char* QuantityPhrase(internal::TreeQuantity quantity) {
  using enum internal::TreeQuantity;
  if (quantity == kLeaves) return "number of leaves";
  if (quantity == kNodes) return "number of nodes";
  return quantity == kGenerations ? "number of generations" : "share of nodes that are leaves";
}

const char* StatisticPhrase(internal::TreeStatistic statistic) {
  using enum internal::TreeStatistic;
  if (statistic == kMean) return "mean";
  if (statistic == kSd) return "SD of the";
  if (statistic == kMedian) return "median";
  return statistic == kLowerQuartile ? "lower quartile of the" : "upper quartile of the";
}

std::string FitNumber(double value) {
  return value < 1000 ? absl::StrFormat("%.4g", value) : absl::StrFormat("%.0f", value);
}

// For a comparison that has a range.
std::string DescribeComparison(const internal::FitComparison& row) {
  return absl::StrFormat("The %s %s is %s, and the model expects %s to %s.",
                         StatisticPhrase(row.statistic), QuantityPhrase(row.quantity),
                         FitNumber(row.observed), FitNumber(row.range->low),
                         FitNumber(row.range->high));
}

bool IsSdOfSize(const internal::FitComparison& row) {
  using enum internal::TreeQuantity;
  return row.statistic == internal::TreeStatistic::kSd &&
         (row.quantity == kLeaves || row.quantity == kNodes);
}

std::vector<std::string> DescribeMisfit(const internal::GoodnessOfFit& fit, int64_t trees) {
  std::vector<internal::FitComparison> failed = fit.comparisons;
  std::erase_if(failed, [](const internal::FitComparison& row) {
    return row.p_value.value_or(1) > internal::kFitFalseAlarmRate;
  });
  std::vector<std::string> sentences = {
      absl::StrFormat("The Galton-Watson model does not describe these %d trees well (p = %.2g).",
                      trees, fit.p_value)};
  if (const auto sd = std::ranges::find_if(failed, IsSdOfSize); sd != failed.end()) {
    sentences.push_back(DescribeComparison(*sd));
    sentences.emplace_back(sd->observed > sd->range->low
                               ? "The trees differ more in size than the fitted ensemble's, as a "
                                 "mixture of several types of cell would."
                               : "The trees are more alike in size than the fitted ensemble's.");
  } else {
    sentences.push_back(DescribeComparison(
        *std::ranges::min_element(failed, {}, &internal::FitComparison::p_value)));
  }
  sentences.emplace_back(
      "So the ensemble's firing rates may differ from these trees', and the confidence intervals, "
      "which assume the model, may be wrong.");
  return sentences;
}

}  // namespace

std::vector<std::string> DescribeFit(const internal::GoodnessOfFit& fit, int64_t trees) {
  using enum internal::FitVerdict;
  if (fit.verdict == kDiffers) return DescribeMisfit(fit, trees);
  if (fit.verdict == kTooFewTrees) {
    return {absl::StrFormat(
        "With %d %s, the test cannot tell whether the Galton-Watson model is a good description. "
        "It needs at least %d trees.",
        trees, trees == 1 ? "tree" : "trees", internal::kFewestTreesToPass)};
  }
  if (fit.verdict == kUntestable) {
    return {absl::StrFormat(
        "The test cannot tell whether the Galton-Watson model describes these %d trees. Their "
        "branching varies so little that no collection with the same counts would fail it.",
        trees)};
  }
  std::vector<std::string> sentences = {
      absl::StrFormat("These %d trees are consistent with the Galton-Watson model (p = %.2g).",
                      trees, fit.p_value)};
  for (const internal::FitComparison& row : fit.comparisons) {
    if (row.range && IsSdOfSize(row)) sentences.push_back(DescribeComparison(row));
  }
  return sentences;
}

}  // namespace heminode::server
