#include "heminode/statistics/tally.h"

#include <algorithm>
#include <cmath>

#include "heminode/numerics/bytes.h"

namespace heminode::internal {

void Tally::AddBlock(const BlockSums& block) {
  size_t product = kProducts;
  for (size_t i = 0; i < kBlockSums; ++i) {
    sums_[i] += block[i];
    for (size_t j = 0; j <= i; ++j) sums_[product++] += block[i] * block[j];
  }
  sums_[kBlocks] += 1;
}

void Tally::Merge(const Tally& other) {
  for (size_t i = 0; i < sums_.size(); ++i) sums_[i] += other.sums_[i];
  // If any batch saw the root oscillate, that reason takes precedence.
  if (zero_rate_reason_ != ZeroRateReason::kBelowSpikeLevel &&
      (other.zero_rate_reason_ == ZeroRateReason::kBelowSpikeLevel ||
       other.zero_rate_reason_ > zero_rate_reason_)) {
    zero_rate_reason_ = other.zero_rate_reason_;
  }
}

double Tally::Variance(const BlockSums& weights) const {
  double variance = 0;
  size_t product = kProducts;
  for (size_t i = 0; i < kBlockSums; ++i) {
    for (size_t j = 0; j <= i; ++j) {
      variance += (i == j ? 1 : 2) * weights[i] * weights[j] * sums_[product++];
    }
  }
  // Trials without noise are identical, so repeating them does not reduce the error.
  const double copies = sums_[kNoisyTrials] == 0 ? sums_[kTrials] : 1;
  return std::max(0.0, variance) * copies * sums_[kBlocks] / (sums_[kBlocks] - 1);
}

void Tally::EstimateRate(Firing& firing) const {
  const double spikes = sums_[kSpikes];
  const double time_s = sums_[kTime] / 1000;
  const bool noisy = sums_[kNoisyTrials] > 0;
  if (spikes == 0) {
    // With noise, seeing no spike gives only an upper bound on the rate.
    firing.rate_se_hz = noisy ? 1 / firing.measured_s : 0;
    return;
  }
  firing.rate_hz = spikes / time_s;
  if (sums_[kBlocks] < 2) return;
  BlockSums residual = {};
  residual[kSpikes] = 1;
  residual[kTime] = -spikes / sums_[kTime];
  // A count that is low by chance also gives too low a variance. Adding one spike offsets that.
  double variance = Variance(residual) * (spikes + 1) / spikes;
  // A few sparse spikes cannot show that firing is more regular than a Poisson process.
  constexpr double kFewSpikes = 20;
  if (noisy && spikes < std::min(kFewSpikes, sums_[kBlocks]))
    variance = std::max(variance, spikes + 1);
  // If the trials' two halves differ by more than three standard errors, the start from rest still
  // affects the rate, which is then wrong by about that difference.
  const double drift = 2 * (sums_[kEarlySpikes] + residual[kTime] * sums_[kEarlyTime]);
  variance += std::max(0.0, drift * drift - 9 * variance);
  firing.rate_se_hz = std::sqrt(variance) / time_s;
}

void Tally::EstimateCv(Firing& firing) const {
  const double count = sums_[kIntervals];
  const double cut = sums_[kCutIntervals];
  if (count < 3 || count == cut) return;
  // An interval cut by the trial's end is completed with an exponential time, of the tail's mean.
  const double tail_spikes = std::max(1.0, sums_[kTailSpikes]);
  const double unseen = sums_[kTailTime] / tail_spikes;
  const double mean = (sums_[kLength] + unseen * cut) / count;
  const double mean_square =
      (sums_[kLengthSquared] + 2 * unseen * (sums_[kCutLength] + unseen * cut)) / count;
  const double squared = std::max(0.0, mean_square / (mean * mean) - 1);
  // The CV of a few intervals is biased low, by this much for the gamma distribution. The
  // correction is reduced as more are cut, because a completed interval contributes its expected
  // value.
  const double whole = 1 - cut / count;
  const double cv = std::sqrt(squared) * (1 + whole * whole * (1 + 3 * squared) / (4 * count));
  firing.cv = cv;
  if (sums_[kBlocks] < 2) return;

  // The derivative of the squared CV with respect to each sum.
  BlockSums slope = {};
  slope[kIntervals] = (1 + squared) / count;
  slope[kLength] = -2 * (1 + squared) / (mean * count);
  slope[kLengthSquared] = 1 / (mean * mean * count);
  slope[kCutIntervals] = unseen * (slope[kLength] + 2 * unseen * slope[kLengthSquared]);
  slope[kCutLength] = 2 * unseen * slope[kLengthSquared];
  slope[kTailTime] =
      (cut * slope[kLength] + (2 * sums_[kCutLength] + 4 * unseen * cut) * slope[kLengthSquared]) /
      tail_spikes;
  slope[kTailSpikes] = -unseen * slope[kTailTime];
  const double seen = squared > 0 ? Variance(slope) / (4 * squared) : 0;
  // A small sample seldom includes the tail of its distribution, so its variance is mixed with a
  // typical value: that of normal intervals at low CV, and of exponential ones after a dead time at
  // high CV.
  const double shape = std::min(0.5 + 3 * cv * cv, 1 + (1 - cv) * (1 - cv));
  const double typical = whole * whole * cv * cv * shape / count;
  constexpr double kTypicalWeight = 100;
  firing.cv_se = std::sqrt(
      std::max(seen, (count * seen + kTypicalWeight * typical) / (count + kTypicalWeight)));
}

Firing Tally::Estimate() const {
  Firing firing = {.spikes = static_cast<int64_t>(sums_[kSpikes]),
                   .measured_s = std::round(sums_[kMeasuredNs] / 1000) / 1e6,
                   .trials = static_cast<int64_t>(sums_[kTrials])};
  if (firing.trials == 0) return firing;
  if (firing.spikes == 0) firing.zero_rate_reason = zero_rate_reason_;
  EstimateRate(firing);
  EstimateCv(firing);
  return firing;
}

std::string Tally::Encode() const {
  std::string bytes;
  bytes.reserve(sizeof sums_);
  AppendAllBytes(bytes, sums_);
  if (zero_rate_reason_ != ZeroRateReason::kNone) {
    AppendBytes(bytes, static_cast<uint8_t>(zero_rate_reason_));
  }
  return bytes;
}

absl::StatusOr<Tally> Tally::Decode(std::string_view bytes) {
  Tally tally;
  ByteReader reader(bytes);
  reader.ReadAll(tally.sums_);
  uint8_t reason = 0;
  const bool has_reason = reader.remaining() > 0;  // Encode leaves out kNone.
  if (has_reason) reader.Read(reason);
  tally.zero_rate_reason_ = static_cast<ZeroRateReason>(reason);
  const auto sound = [](double sum) { return sum >= 0 && sum < 1e100; };
  if (!reader.complete() || (has_reason && tally.zero_rate_reason_ == ZeroRateReason::kNone) ||
      tally.zero_rate_reason_ >= ZeroRateReason::kMixed ||
      !std::all_of(tally.sums_.begin(), tally.sums_.end(), sound)) {
    return absl::DataLossError("a result's bytes are damaged, or are from another engine version");
  }
  return tally;
}

}  // namespace heminode::internal
