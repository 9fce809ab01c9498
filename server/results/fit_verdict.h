#ifndef HEMINODE_SERVER_RESULTS_FIT_VERDICT_H_
#define HEMINODE_SERVER_RESULTS_FIT_VERDICT_H_

#include <cstdint>
#include <string>
#include <vector>

#include "heminode/fit/goodness_of_fit.h"

namespace heminode::server {

// Sentences that say how well the Galton-Watson model describes a collection of `trees` trees.
std::vector<std::string> DescribeFit(const internal::GoodnessOfFit& fit, int64_t trees);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_RESULTS_FIT_VERDICT_H_
