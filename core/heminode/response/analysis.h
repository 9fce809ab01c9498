#ifndef HEMINODE_RESPONSE_ANALYSIS_H_
#define HEMINODE_RESPONSE_ANALYSIS_H_

#include <cmath>
#include <cstdint>
#include <optional>

namespace heminode::internal {

// A part of the window, which includes its start but not its end.
struct TimeSpan {
  double start_ms = 0;
  double end_ms = 0;

  double length_ms() const { return end_ms - start_ms; }
};

// What to measure in each trial. Times count from the start of the window. Spans must lie inside
// it, and must not be empty.
struct Analysis {
  double window_ms = 0;
  double bin_ms = 0;  // Of the PSTH. The window's end may cut the last bin short.
  // False if neither noise nor the stimulus differs between trials.
  bool random = true;

  std::optional<TimeSpan> baseline = std::nullopt;
  std::optional<TimeSpan> sustained = std::nullopt;
  // The peak is sought in the bins of full width that overlap this span.
  std::optional<TimeSpan> peak = std::nullopt;
  // The latency is that of the first spike from this time on.
  std::optional<double> onset_ms = std::nullopt;

  // For a sine. The window must hold a whole period.
  std::optional<double> frequency_hz = std::nullopt;
  // For noise, at least 2.
  int32_t harmonics = 0;
  // For a static stimulus.
  bool count_information = false;
  // Gains are divided by this, and are undefined if it is 0. For a sine it is the amplitude. For
  // noise, it is the factor that turns a trial's harmonics into µA/cm².
  double amplitude = 1;

  // A bin that only rounding creates is left out, and one that only rounding cuts is whole.
  int64_t bins() const { return static_cast<int64_t>(std::ceil(window_ms / bin_ms * (1 - 1e-9))); }
  int64_t whole_bins() const { return static_cast<int64_t>(window_ms / bin_ms * (1 + 1e-9)); }
  TimeSpan Bin(int64_t bin) const {
    const double start_ms = static_cast<double>(bin) * bin_ms;
    return {start_ms, bin < whole_bins() ? start_ms + bin_ms : window_ms};
  }
};

}  // namespace heminode::internal

#endif  // HEMINODE_RESPONSE_ANALYSIS_H_
