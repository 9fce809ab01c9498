#ifndef HEMINODE_FIT_GOODNESS_OF_FIT_H_
#define HEMINODE_FIT_GOODNESS_OF_FIT_H_

// Compares a collection with the Galton-Watson ensemble that is fitted to it. docs/fit.md describes
// the test.

#include <cstdint>
#include <optional>
#include <vector>

#include "heminode/fit/binomial_interval.h"
#include "heminode/fit/census.h"

namespace heminode::internal {

// At most this share of true Galton-Watson collections get the verdict kDiffers.
inline constexpr double kFitFalseAlarmRate = 0.05;
// With fewer trees, the test misses too much for a pass to mean anything.
inline constexpr int64_t kFewestTreesToPass = 20;

enum class TreeQuantity : uint8_t { kLeaves, kNodes, kGenerations, kLeafShare };
// Over the trees of a collection. The SD divides by the number of trees.
enum class TreeStatistic : uint8_t { kMean, kSd, kLowerQuartile, kMedian, kUpperQuartile };

struct FitComparison {
  TreeQuantity quantity;
  TreeStatistic statistic;
  double observed = 0;
  // For the mean and SD of leaves and of nodes, the ensemble's exact value. For the rest, the mean
  // over the shuffled collections; absent if shuffling does not change the statistic.
  std::optional<double> predicted;
  // These two are absent if shuffling does not change the statistic, as for the mean size.
  // The central 95% of the shuffled collections.
  std::optional<Bounds> range;
  // It allows for the number of comparisons.
  std::optional<double> p_value;
};

enum class FitVerdict : uint8_t {
  kDiffers,
  kConsistent,
  kTooFewTrees,
  // No collection with these counts could have failed, as when only the roots have children.
  kUntestable,
};

struct GoodnessOfFit {
  std::vector<FitComparison> comparisons;
  int32_t shuffles = 0;
  double p_value = 1;  // The smallest of the comparisons'.
  FitVerdict verdict = FitVerdict::kUntestable;
};

// `census` has at least one tree. A large one gets fewer shuffles than `max_shuffles`, to keep the
// time to about a second, but never under 39. The result depends only on the trees' shapes.
GoodnessOfFit TestGoodnessOfFit(const Census& census, int32_t max_shuffles = 1999);

}  // namespace heminode::internal

#endif  // HEMINODE_FIT_GOODNESS_OF_FIT_H_
