#ifndef HEMINODE_RESPONSE_COUNT_INFORMATION_H_
#define HEMINODE_RESPONSE_COUNT_INFORMATION_H_

#include <optional>

#include "heminode/response/count_histogram.h"
#include "heminode/response/measure.h"

namespace heminode::internal {

// The mutual information between the stimulus and the spike count, in bits. It is corrected for
// bias, and so can be slightly negative. Absent with fewer than 8 trials.
std::optional<Measure> CountInformation(const CountHistogram& histogram);

}  // namespace heminode::internal

#endif  // HEMINODE_RESPONSE_COUNT_INFORMATION_H_
