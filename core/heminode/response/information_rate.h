#ifndef HEMINODE_RESPONSE_INFORMATION_RATE_H_
#define HEMINODE_RESPONSE_INFORMATION_RATE_H_

#include <cstddef>
#include <cstdint>
#include <span>

#include "heminode/response/cross_sums.h"
#include "heminode/response/measure.h"
#include "heminode/response/trial_groups.h"

namespace heminode::internal {

// The first of the frequencies in a band, if `frequencies` are divided into `bands`.
inline size_t BandStart(size_t band, size_t bands, size_t frequencies) {
  return band * frequencies / bands;
}

// The integral of -log2(1 - coherence) in bits/s, from two or more trials. `spectrum[j]` is at the
// frequency (j + 1.5) / window, and `groups` holds the same sums in bands.
Measure InformationRate(std::span<const CrossSums> spectrum, const TrialGroups& groups,
                        int64_t trials, double window_ms);

}  // namespace heminode::internal

#endif  // HEMINODE_RESPONSE_INFORMATION_RATE_H_
