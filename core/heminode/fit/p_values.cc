#include "heminode/fit/p_values.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <utility>

namespace heminode::internal {
namespace {

// Smaller is more extreme. The first member counts the samples that are at least as far out on the
// same side. The second, which breaks ties, is minus the distance from the mean in SDs.
using TailRank = std::pair<int64_t, double>;

std::vector<TailRank> TailRanks(const std::vector<double>& values) {
  std::vector<double> sorted = values;
  std::ranges::sort(sorted);
  double mean = 0;
  for (const double value : sorted) mean += value / sorted.size();
  double variance = 0;
  for (const double value : sorted) variance += (value - mean) * (value - mean) / sorted.size();

  std::vector<TailRank> ranks;
  ranks.reserve(values.size());
  for (const double value : values) {
    const auto [first, end] = std::ranges::equal_range(sorted, value);
    ranks.emplace_back(std::min(end - sorted.begin(), sorted.end() - first),
                       variance > 0 ? -std::abs(value - mean) / std::sqrt(variance) : 0);
  }
  return ranks;
}

}  // namespace

AdjustedPValues AdjustPValues(std::span<const std::vector<double>> values) {
  std::vector<TailRank> observed;
  // Of each sample, over all the statistics.
  std::vector<TailRank> most_extreme(values.front().size(),
                                     {std::numeric_limits<int64_t>::max(), 0});
  for (const std::vector<double>& statistic : values) {
    const std::vector<TailRank> ranks = TailRanks(statistic);
    observed.push_back(ranks.front());
    for (size_t i = 0; i < ranks.size(); ++i) most_extreme[i] = std::min(most_extreme[i], ranks[i]);
  }
  std::ranges::sort(most_extreme);
  const auto p_value = [&most_extreme](const TailRank& rank) {
    const auto as_extreme = std::ranges::upper_bound(most_extreme, rank) - most_extreme.begin();
    return static_cast<double>(as_extreme) / most_extreme.size();
  };
  AdjustedPValues result = {.least_possible = p_value(most_extreme.front())};
  for (const TailRank& rank : observed) result.of_statistics.push_back(p_value(rank));
  return result;
}

}  // namespace heminode::internal
