#include "heminode/fit/goodness_of_fit.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <span>
#include <utility>

#include "heminode/fit/p_values.h"
#include "heminode/fit/shuffler.h"
#include "heminode/fit/size_moments.h"

namespace heminode::internal {
namespace {

// Those of one quantity are together, so that its values are sorted once.
constexpr auto kComparedStatistics = std::to_array<std::pair<TreeQuantity, TreeStatistic>>({
    {TreeQuantity::kLeaves, TreeStatistic::kMean},
    {TreeQuantity::kLeaves, TreeStatistic::kSd},
    {TreeQuantity::kNodes, TreeStatistic::kMean},
    {TreeQuantity::kNodes, TreeStatistic::kSd},
    {TreeQuantity::kNodes, TreeStatistic::kLowerQuartile},
    {TreeQuantity::kNodes, TreeStatistic::kMedian},
    {TreeQuantity::kNodes, TreeStatistic::kUpperQuartile},
    {TreeQuantity::kGenerations, TreeStatistic::kMean},
    {TreeQuantity::kLeafShare, TreeStatistic::kMean},
    {TreeQuantity::kLeafShare, TreeStatistic::kSd},
});

// With the observed one, the collections number a multiple of this, so 2.5% is a whole number.
constexpr int64_t kCollectionsPerTail = 40;

int32_t AffordableShuffles(const Census& census, int32_t max_shuffles) {
  // In the time that it takes to shuffle one node.
  constexpr int64_t kBudget = 300'000'000;
  constexpr int64_t kCostPerTree = 50;
  constexpr int64_t kCostPerGeneration = 10;
  const int64_t cost = census.nodes() + kCostPerTree * std::ssize(census.trees()) +
                       kCostPerGeneration * std::ssize(census.generations());
  const int64_t collections = std::min<int64_t>(kBudget / cost, max_shuffles + 1);
  return std::max<int64_t>(collections / kCollectionsPerTail, 1) * kCollectionsPerTail - 1;
}

double QuantityOf(const TreeExtent& tree, TreeQuantity quantity) {
  if (quantity == TreeQuantity::kLeaves) return tree.leaves;
  if (quantity == TreeQuantity::kNodes) return tree.nodes;
  if (quantity == TreeQuantity::kGenerations) return tree.generations;
  return static_cast<double>(tree.leaves) / tree.nodes;
}

// The values are sorted, so that rounding does not depend on the order of the trees.
double StatisticOf(std::span<const double> sorted, TreeStatistic statistic) {
  const auto quantile = [sorted](double share) {
    const double place = share * (sorted.size() - 1);
    const auto below = static_cast<size_t>(place);
    return std::lerp(sorted[below], sorted[std::min(below + 1, sorted.size() - 1)], place - below);
  };
  if (statistic == TreeStatistic::kLowerQuartile) return quantile(0.25);
  if (statistic == TreeStatistic::kMedian) return quantile(0.5);
  if (statistic == TreeStatistic::kUpperQuartile) return quantile(0.75);
  // A sum of whole numbers is exact, so shuffling leaves the mean size the same to the last bit.
  const double mean = sorted.front() == sorted.back()
                          ? sorted.front()
                          : std::accumulate(sorted.begin(), sorted.end(), 0.0) / sorted.size();
  if (statistic == TreeStatistic::kMean) return mean;
  double squares = 0;
  for (const double value : sorted) squares += (value - mean) * (value - mean);
  return std::sqrt(squares / sorted.size());
}

// Appends a collection's value of each of kComparedStatistics to that statistic's list.
void AppendStatistics(std::span<const TreeExtent> trees, std::span<std::vector<double>> lists) {
  std::vector<double> sorted(trees.size());
  for (size_t s = 0; s < kComparedStatistics.size(); ++s) {
    const auto [quantity, statistic] = kComparedStatistics[s];
    if (s == 0 || quantity != kComparedStatistics[s - 1].first) {
      for (size_t i = 0; i < trees.size(); ++i) sorted[i] = QuantityOf(trees[i], quantity);
      std::ranges::sort(sorted);
    }
    lists[s].push_back(StatisticOf(sorted, statistic));
  }
}

std::optional<double> ExactPrediction(const SizeMoments& moments, const FitComparison& of) {
  if (of.quantity != TreeQuantity::kLeaves && of.quantity != TreeQuantity::kNodes) {
    return std::nullopt;
  }
  const MeanAndSd& size = of.quantity == TreeQuantity::kLeaves ? moments.leaves : moments.nodes;
  if (of.statistic == TreeStatistic::kMean) return size.mean;
  if (of.statistic == TreeStatistic::kSd) return size.sd;
  return std::nullopt;
}

FitVerdict VerdictOf(double p_value, double least_possible_p_value, int64_t trees) {
  if (p_value <= kFitFalseAlarmRate) return FitVerdict::kDiffers;
  if (trees < kFewestTreesToPass) return FitVerdict::kTooFewTrees;
  return least_possible_p_value <= kFitFalseAlarmRate ? FitVerdict::kConsistent
                                                      : FitVerdict::kUntestable;
}

}  // namespace

GoodnessOfFit TestGoodnessOfFit(const Census& census, int32_t max_shuffles) {
  GoodnessOfFit fit = {.shuffles = AffordableShuffles(census, max_shuffles)};
  std::vector<std::vector<double>> lists(kComparedStatistics.size());
  AppendStatistics(census.trees(), lists);
  Shuffler shuffler(census);
  for (int32_t i = 0; i < fit.shuffles; ++i) AppendStatistics(shuffler.Next(), lists);

  const AdjustedPValues p_values = AdjustPValues(lists);
  const SizeMoments moments = FittedSizeMoments(census);
  for (size_t s = 0; s < lists.size(); ++s) {
    FitComparison comparison = {.quantity = kComparedStatistics[s].first,
                                .statistic = kComparedStatistics[s].second,
                                .observed = lists[s].front()};
    comparison.predicted = ExactPrediction(moments, comparison);
    const std::span<double> shuffled = std::span(lists[s]).subspan(1);
    std::ranges::sort(shuffled);
    if (shuffled.front() != comparison.observed || shuffled.back() != comparison.observed) {
      const size_t outside = lists[s].size() / kCollectionsPerTail - 1;
      comparison.range = {shuffled[outside], shuffled[shuffled.size() - 1 - outside]};
      comparison.p_value = p_values.of_statistics[s];
      fit.p_value = std::min(fit.p_value, p_values.of_statistics[s]);
      if (!comparison.predicted) comparison.predicted = StatisticOf(shuffled, TreeStatistic::kMean);
    }
    fit.comparisons.push_back(comparison);
  }
  fit.verdict = VerdictOf(fit.p_value, p_values.least_possible, std::ssize(census.trees()));
  return fit;
}

}  // namespace heminode::internal
