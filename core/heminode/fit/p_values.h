#ifndef HEMINODE_FIT_P_VALUES_H_
#define HEMINODE_FIT_P_VALUES_H_

#include <span>
#include <vector>

namespace heminode::internal {

struct AdjustedPValues {
  // Two-sided, and one for each statistic. If the samples are exchangeable, the probability that
  // any of these is at most a is at most a.
  std::vector<double> of_statistics;
  // The smallest p-value that any of the samples would get if it were the observed one.
  double least_possible = 1;
};

// `values[s][i]` is statistic s of sample i. Sample 0 is the observed one, and the others are drawn
// under the null hypothesis. This is Westfall and Young's single-step adjustment.
AdjustedPValues AdjustPValues(std::span<const std::vector<double>> values);

}  // namespace heminode::internal

#endif  // HEMINODE_FIT_P_VALUES_H_
