#ifndef HEMINODE_STATISTICS_TALLY_H_
#define HEMINODE_STATISTICS_TALLY_H_

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "heminode/statistics/firing.h"

namespace heminode::internal {

// Sums over trials, from which the firing statistics are computed. Its size is fixed.
// docs/statistics.md derives the estimators.
class Tally {
 public:
  // Floating-point sums depend on their order, so merge batches in the order of their index.
  void Merge(const Tally& other);
  Firing Estimate() const;
  // For a batch without spikes.
  void set_zero_rate_reason(ZeroRateReason reason) { zero_rate_reason_ = reason; }

  // A few hundred bytes, in the same format on every machine. They are valid for one engine version
  // only, so store the Firing of any result that must outlive that version.
  std::string Encode() const;
  static absl::StatusOr<Tally> Decode(std::string_view bytes);

  friend bool operator==(const Tally&, const Tally&) = default;

 private:
  friend class TrialTally;

  // This long after a spike, its effect is assumed to be over, so the intervals have an exponential
  // tail.
  static constexpr double kTailAgeMs = 100;

  // Times are in ms unless named otherwise. An interval belongs to the block in which it ends.
  enum Sum : uint8_t {
    // These are also kept for each block, and their products give the standard errors.
    kSpikes,
    kTime,  // Corrected for the intervals in progress at both ends.
    kIntervals,
    kLength,
    kLengthSquared,
    kCutIntervals,  // Those that the trial's end cuts short.
    kCutLength,
    kTailSpikes,
    kTailTime,
    kBlockSums,

    kBlocks = kBlockSums,
    kTrials,
    kNoisyTrials,
    kMeasuredNs,
    kEarlySpikes,  // As kSpikes and kTime, for the first half of each trial.
    kEarlyTime,
    kProducts,
    kSums = kProducts + kBlockSums * (kBlockSums + 1) / 2,
  };
  using BlockSums = std::array<double, kBlockSums>;

  double& operator[](Sum sum) { return sums_[sum]; }
  void AddBlock(const BlockSums& block);
  // The variance of the total over all blocks of a weighted sum. The weights must make its mean
  // zero.
  double Variance(const BlockSums& weights) const;
  void EstimateRate(Firing& firing) const;
  void EstimateCv(Firing& firing) const;

  std::array<double, kSums> sums_ = {};
  ZeroRateReason zero_rate_reason_ = ZeroRateReason::kNone;
};

}  // namespace heminode::internal

#endif  // HEMINODE_STATISTICS_TALLY_H_
