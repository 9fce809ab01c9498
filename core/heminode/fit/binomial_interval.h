#ifndef HEMINODE_FIT_BINOMIAL_INTERVAL_H_
#define HEMINODE_FIT_BINOMIAL_INTERVAL_H_

#include <cstdint>

namespace heminode::internal {

struct Bounds {
  double low = 0;
  double high = 0;
};

// The 95% Clopper-Pearson interval for a probability, from `count` successes in `trials` >= 1.
// For every probability and number of trials, each end is on the wrong side of the true value at
// most 2.5% of the time. The ends are accurate to 1e-6, relatively, up to 1e8 trials.
Bounds BinomialInterval(int64_t count, int64_t trials);

}  // namespace heminode::internal

#endif  // HEMINODE_FIT_BINOMIAL_INTERVAL_H_
