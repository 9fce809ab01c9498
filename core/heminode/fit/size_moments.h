#ifndef HEMINODE_FIT_SIZE_MOMENTS_H_
#define HEMINODE_FIT_SIZE_MOMENTS_H_

#include "heminode/fit/census.h"

namespace heminode::internal {

struct MeanAndSd {
  double mean = 0;
  double sd = 0;
};

struct SizeMoments {
  MeanAndSd leaves;
  MeanAndSd nodes;
};

// The exact moments of a tree's size in the ensemble that is fitted to `census`.
SizeMoments FittedSizeMoments(const Census& census);

}  // namespace heminode::internal

#endif  // HEMINODE_FIT_SIZE_MOMENTS_H_
