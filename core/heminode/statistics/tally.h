#ifndef HEMINODE_STATISTICS_TALLY_H_
#define HEMINODE_STATISTICS_TALLY_H_

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "heminode/statistics/firing.h"

namespace heminode::internal {

// Sums over trials, from which the firing statistics follow. Its size is bounded.
class Tally {
 public:
  // Floating-point sums depend on their order, so merge batches in the order of their index.
  void Merge(const Tally& other);
  Firing Estimate() const;
  // For a batch without spikes.
  void set_zero_rate_reason(ZeroRateReason reason) { zero_rate_reason_ = reason; }

  // A few hundred bytes, the same on every machine. They belong to one engine version, so store the
  // Firing of anything that must outlive it.
  std::string Encode() const;
  static absl::StatusOr<Tally> Decode(std::string_view bytes);

  friend bool operator==(const Tally&, const Tally&) = default;

 private:
  friend class TrialTally;

  // This long after a spike a tree has forgotten it, and intervals have an exponential tail.
  static constexpr double kTailAgeMs = 100;

  // Times are in ms unless named otherwise. An interval belongs to the block in which it ends.
  enum Sum : uint8_t {
    // Kept for each block too, with their products, for the errors.
    kSpikes,
    kTime,  // With credit for the intervals under way at the ends.
    kIntervals,
    kLength,
    kLengthSquared,
    kCutIntervals,  // Those that outlast the trial.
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
  // The variance of the sum over blocks of a combination of their sums that has mean zero.
  double Variance(const BlockSums& weights) const;
  void EstimateRate(Firing& firing) const;
  void EstimateCv(Firing& firing) const;

  std::array<double, kSums> sums_ = {};
  ZeroRateReason zero_rate_reason_ = ZeroRateReason::kNone;
};

}  // namespace heminode::internal

#endif  // HEMINODE_STATISTICS_TALLY_H_
