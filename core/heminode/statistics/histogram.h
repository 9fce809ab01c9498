#ifndef HEMINODE_STATISTICS_HISTOGRAM_H_
#define HEMINODE_STATISTICS_HISTOGRAM_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"

namespace heminode::internal {

// The intervals between spikes, in bins of one width from 0. It keeps no spikes.
class IntervalHistogram {
 public:
  static constexpr int64_t kMaxBins = 100'000;

  // Bins reach `max_interval_ms` if it is given; else the longest interval seen, up to kMaxBins.
  static absl::StatusOr<IntervalHistogram> Create(
      double bin_width_ms, std::optional<double> max_interval_ms = std::nullopt);

  // The next spikes of a trial, in ascending order. A trial's chunks must come one after another.
  void Add(int64_t trial, double trial_duration_ms, std::span<const double> times_ms);

  double bin_width_ms() const { return bin_width_ms_; }
  // Intervals that lie whole inside a trial.
  const std::vector<int64_t>& counts() const { return counts_; }
  int64_t overflow_count() const { return overflow_count_; }
  // For each bin. The probability that a window of length T contains a whole interval x is
  // proportional to T - x, so each interval is weighted by T / (T - x). Together with the overflow,
  // the density integrates to 1 minus the fraction of intervals that are longer than a trial.
  std::vector<double> DensityPerMs() const;

 private:
  IntervalHistogram(double bin_width_ms, int64_t max_bins)
      : bin_width_ms_(bin_width_ms), max_bins_(max_bins) {}

  double bin_width_ms_;
  int64_t max_bins_;
  std::vector<int64_t> counts_;
  std::vector<double> weights_;
  int64_t overflow_count_ = 0;
  double total_weight_ = 0;
  int64_t spikes_ = 0;
  bool has_long_silence_ = false;
  int64_t trial_ = -1;
  std::optional<double> last_spike_ms_;
};

}  // namespace heminode::internal

#endif  // HEMINODE_STATISTICS_HISTOGRAM_H_
