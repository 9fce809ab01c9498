#ifndef HEMINODE_RESPONSE_PEAK_H_
#define HEMINODE_RESPONSE_PEAK_H_

#include <span>

#include "heminode/response/count_sums.h"
#include "heminode/response/measure.h"

namespace heminode::internal {

// The highest true rate, in Hz, among one or more bins of equal width. The highest measured rate
// would be too high, because noise takes part in choosing its bin.
Measure PeakRate(std::span<const CountSums> bins, TrialSample sample, double bin_ms);

}  // namespace heminode::internal

#endif  // HEMINODE_RESPONSE_PEAK_H_
