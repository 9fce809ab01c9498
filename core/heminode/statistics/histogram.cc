#include "heminode/statistics/histogram.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"

namespace heminode::internal {

absl::StatusOr<IntervalHistogram> IntervalHistogram::Create(double bin_width_ms,
                                                            std::optional<double> max_interval_ms) {
  if (!std::isfinite(bin_width_ms) || bin_width_ms < 1e-6) {
    return absl::InvalidArgumentError(
        absl::StrCat("the bin width must be finite and at least 1e-06 ms, not ", bin_width_ms));
  }
  if (!max_interval_ms) return IntervalHistogram(bin_width_ms, kMaxBins);
  if (!std::isfinite(*max_interval_ms) || *max_interval_ms <= 0) {
    return absl::InvalidArgumentError(
        absl::StrCat("the longest interval must be finite and above 0 ms, not ", *max_interval_ms));
  }
  // Rounding must not add a bin, as it would to 2.1 / 0.3.
  const double bins = std::max(1.0, std::ceil(*max_interval_ms / bin_width_ms - 1e-9));
  if (bins > kMaxBins) {
    return absl::InvalidArgumentError(
        absl::StrCat("the histogram would exceed the limit of ", kMaxBins,
                     " bins; use wider bins, or end them at a shorter interval"));
  }
  IntervalHistogram histogram(bin_width_ms, static_cast<int64_t>(bins));
  histogram.counts_.resize(histogram.max_bins_);
  histogram.weights_.resize(histogram.max_bins_);
  return histogram;
}

void IntervalHistogram::Add(int64_t trial, double trial_duration_ms,
                            std::span<const double> times_ms) {
  if (trial != trial_) last_spike_ms_.reset();
  trial_ = trial;
  for (const double time : times_ms) {
    ++spikes_;
    has_long_silence_ |= time - last_spike_ms_.value_or(0) > trial_duration_ms / 4;
    const double interval = time - last_spike_ms_.value_or(time);
    last_spike_ms_ = time;
    if (interval <= 0) continue;
    // The weight is capped, or one interval that nearly fills its window could outweigh all others.
    const double weight =
        trial_duration_ms / std::max(trial_duration_ms - interval, trial_duration_ms / 100);
    total_weight_ += weight;
    if (interval / bin_width_ms_ >= max_bins_) {
      ++overflow_count_;
      continue;
    }
    const auto bin = static_cast<size_t>(interval / bin_width_ms_);
    if (bin >= counts_.size()) {
      counts_.resize(bin + 1);
      weights_.resize(bin + 1);
    }
    ++counts_[bin];
    weights_[bin] += weight;
  }
}

std::vector<double> IntervalHistogram::DensityPerMs() const {
  std::vector<double> density = weights_;
  // Each spike begins an interval, whether or not its end is seen. If no interval is too long to be
  // seen, the total weight is a more precise count of the same intervals.
  const double intervals =
      has_long_silence_ ? std::max(total_weight_, static_cast<double>(spikes_)) : total_weight_;
  if (intervals > 0) {
    for (double& value : density) value /= intervals * bin_width_ms_;
  }
  return density;
}

}  // namespace heminode::internal
