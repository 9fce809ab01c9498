#ifndef HEMINODE_STIMULUS_RESOLUTION_H_
#define HEMINODE_STIMULUS_RESOLUTION_H_

// What a window and a time step can resolve.

#include "absl/status/status.h"
#include "heminode/model/stimulus.h"

namespace heminode::internal {

// These need a stimulus that has passed Validate. Errors say what to change.

absl::Status CheckFitsWindow(const Stimulus& stimulus);
// It does not examine a waveform, which takes time in proportion to its length.
absl::Status CheckStepResolves(const Stimulus& stimulus, double dt_us);
// `lost_share` is from Polyline::ShareLostAt.
absl::Status CheckStepResolvesWaveform(double lost_share, double dt_us);

}  // namespace heminode::internal

#endif  // HEMINODE_STIMULUS_RESOLUTION_H_
