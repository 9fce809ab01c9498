#ifndef HEMINODE_TESTS_CORE_FIT_COLLECTIONS_H_
#define HEMINODE_TESTS_CORE_FIT_COLLECTIONS_H_

#include <cmath>
#include <cstdint>
#include <vector>

#include "heminode/ensemble/classes.h"
#include "heminode/ensemble/ensemble.h"
#include "heminode/fit/census.h"

namespace heminode::internal {

inline Census CensusOf(const std::vector<std::vector<int32_t>>& trees) {
  Census census;
  for (const auto& parents : trees) census.Add(Tree::FromParents(parents).value());
  return census;
}

// Adds independent draws to `census`.
inline Census Drawn(const Ensemble& ensemble, int64_t trees, uint64_t seed, Census census = {}) {
  const auto draws = Sample(ensemble, trees, seed).value();
  for (int64_t i = 0; i < trees; ++i) census.Add(draws->Representative(i));
  return census;
}

// Five standard errors of the share of `trials` that succeed with probability `p`.
inline double FiveSigma(double p, double trials) { return 5 * std::sqrt(p * (1 - p) / trials); }

}  // namespace heminode::internal

#endif  // HEMINODE_TESTS_CORE_FIT_COLLECTIONS_H_
