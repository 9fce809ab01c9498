#ifndef HEMINODE_STATISTICS_ERROR_OF_ROOT_H_
#define HEMINODE_STATISTICS_ERROR_OF_ROOT_H_

#include <algorithm>
#include <cmath>

namespace heminode::internal {

// The standard error of the square root of an estimate. Far from 0 this is se / (2 root). Near 0 it
// is raised smoothly to sqrt(se / 2), so that the root is within two errors of 0 whenever the
// square is.
inline double ErrorOfRoot(double square, double se) {
  if (se == 0) return 0;
  square = std::max(square, 2 * se);
  const double ratio = 2 * se / square;
  return se / (2 * std::sqrt(square)) * (1 + (ratio * ratio) * (ratio * ratio));
}

}  // namespace heminode::internal

#endif  // HEMINODE_STATISTICS_ERROR_OF_ROOT_H_
