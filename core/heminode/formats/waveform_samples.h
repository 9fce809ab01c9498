#ifndef HEMINODE_FORMATS_WAVEFORM_SAMPLES_H_
#define HEMINODE_FORMATS_WAVEFORM_SAMPLES_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "heminode/formats/waveform_layout.h"

namespace heminode::internal {

struct WaveformSamples {
  std::vector<double> times_ms;  // They increase.
  std::vector<double> values;
  bool has_decimal_commas = false;
  // Pairs of rows with one time. The first of a pair is moved 1 ns earlier.
  int64_t jumps = 0;
  // Jumps that end a slope. Many of them suggest times that were saved with too few digits.
  int64_t jumps_after_slopes = 0;
};

absl::StatusOr<WaveformSamples> ReadWaveformSamples(const WaveformLayout& layout);

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_WAVEFORM_SAMPLES_H_
