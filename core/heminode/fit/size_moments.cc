#include "heminode/fit/size_moments.h"

#include <cmath>

namespace heminode::internal {
namespace {

// Of a sum over a tree's nodes, to which a leaf adds 1 and any other node `parent_value`.
//
// A subtree's sum is its root's value plus the independent sums of its children's subtrees. The law
// of total variance gives each generation's moments from the next one's.
MeanAndSd MomentsOfNodeSum(const Census& census, double parent_value) {
  double mean = 0;
  double variance = 0;
  for (size_t g = census.generations().size(); g-- > 0;) {
    const GenerationCounts& generation = census.generations()[g];
    const auto mean_given = [below = mean, parent_value](int32_t children) {
      return children == 0 ? 1 : parent_value + children * below;
    };
    mean = 0;
    for (const auto& [children, count] : generation.by_children) {
      mean += generation.Share(count) * mean_given(children);
    }
    const double variance_below = variance;
    variance = 0;
    for (const auto& [children, count] : generation.by_children) {
      const double deviation = mean_given(children) - mean;
      variance += generation.Share(count) * (children * variance_below + deviation * deviation);
    }
  }
  return {.mean = mean, .sd = std::sqrt(variance)};
}

}  // namespace

SizeMoments FittedSizeMoments(const Census& census) {
  return {.leaves = MomentsOfNodeSum(census, 0), .nodes = MomentsOfNodeSum(census, 1)};
}

}  // namespace heminode::internal
