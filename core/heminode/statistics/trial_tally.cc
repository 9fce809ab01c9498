#include "heminode/statistics/trial_tally.h"

#include <algorithm>
#include <cmath>

namespace heminode::internal {
namespace {

// Standard errors come from the scatter among blocks of time. The blocks are as long as the
// simulation allows, so that neighbouring blocks are nearly independent.
constexpr double kBlocksWanted = 64;
constexpr double kShortestBlockMs = 150;

// The limit on the credit: the time since the last spike, which is moved from one block to the
// next. The rate is consistent with any limit. This one exceeds the period of every regular spike
// train of the standard membrane.
constexpr double kLongestCreditMs = 50;

}  // namespace

TrialTally::TrialTally(const Window& window) : window_(window) {
  const double by_count =
      std::ceil(kBlocksWanted * window.duration_ms / window.simulation_ms - 1e-9);
  const double by_length = std::floor(window.duration_ms / kShortestBlockMs);
  blocks_ = window.steady ? static_cast<int32_t>(std::max(1.0, std::min(by_count, by_length))) : 1;
  block_ms_ = window.duration_ms / blocks_;
}

double TrialTally::CreditAt(double time_ms) const {
  if (!window_.steady) return 0;
  // The first half of the discarded time is too close to the start from rest to be used.
  return std::min(
      {time_ms - last_spike_ms_, kLongestCreditMs, window_.start_ms / 2, window_.duration_ms / 4});
}

void TrialTally::AdvanceTo(double time_ms) {
  if (time_ms < window_.start_ms) return;
  if (credit_at_start_ms_ < 0)
    credit_at_start_ms_ = credit_at_block_ms_ = CreditAt(window_.start_ms);
  const double half = window_.duration_ms / 2;
  if (window_.steady && tally_[Tally::kEarlyTime] == 0 && time_ms >= window_.start_ms + half) {
    tally_[Tally::kEarlySpikes] = tally_[Tally::kSpikes] + block_sums_[Tally::kSpikes];
    tally_[Tally::kEarlyTime] = half + credit_at_start_ms_ - CreditAt(window_.start_ms + half);
  }
  for (; block_ < blocks_ && BlockEdge(block_ + 1) <= time_ms; ++block_) {
    const double end = BlockEdge(block_ + 1);
    if (window_.steady && block_ == blocks_ - 1) EndInterval(end, true);
    block_sums_[Tally::kTime] = end - BlockEdge(block_) + credit_at_block_ms_ - CreditAt(end);
    tally_.AddBlock(block_sums_);
    block_sums_ = {};
    credit_at_block_ms_ = CreditAt(end);
  }
}

void TrialTally::EndInterval(double time_ms, bool cut) {
  const double interval = time_ms - last_spike_ms_;
  const bool in_tail = interval >= Tally::kTailAgeMs;
  if (in_tail) {
    block_sums_[Tally::kTailSpikes] += cut ? 0 : 1;
    block_sums_[Tally::kTailTime] +=
        std::min(interval - Tally::kTailAgeMs, time_ms - window_.start_ms);
  }
  // Intervals are selected by when they begin, which does not favour any length. They must begin
  // early enough to reach the tail if they are cut, because only then can they be completed.
  const double margin = window_.steady ? std::min(Tally::kTailAgeMs, window_.duration_ms / 4) : 0;
  const double latest = BlockEdge(blocks_) - margin;
  if (last_spike_ms_ < window_.start_ms || last_spike_ms_ > latest || (cut && !in_tail)) return;
  block_sums_[Tally::kIntervals] += 1;
  block_sums_[Tally::kLength] += interval;
  block_sums_[Tally::kLengthSquared] += interval * interval;
  if (!cut) return;
  block_sums_[Tally::kCutIntervals] += 1;
  block_sums_[Tally::kCutLength] += interval;
}

bool TrialTally::AddSpike(double time_ms) {
  AdvanceTo(time_ms);
  const bool inside = time_ms >= window_.start_ms && block_ < blocks_;
  if (inside) {
    block_sums_[Tally::kSpikes] += 1;
    EndInterval(time_ms, false);
  }
  last_spike_ms_ = time_ms;
  return inside;
}

Tally TrialTally::Finish() const {
  TrialTally last = *this;
  last.AdvanceTo(BlockEdge(blocks_));
  last.tally_[Tally::kTrials] = 1;
  last.tally_[Tally::kNoisyTrials] = window_.noisy ? 1 : 0;
  last.tally_[Tally::kMeasuredNs] = window_.duration_ms * 1e6;
  return last.tally_;
}

void TrialTally::Save(std::string& bytes) const {
  AppendBytes(bytes, block_, last_spike_ms_, credit_at_start_ms_, credit_at_block_ms_);
  AppendAllBytes(bytes, block_sums_);
  AppendAllBytes(bytes, tally_.sums_);
}

void TrialTally::Load(ByteReader& reader) {
  reader.Read(block_, last_spike_ms_, credit_at_start_ms_, credit_at_block_ms_);
  reader.ReadAll(block_sums_);
  reader.ReadAll(tally_.sums_);
}

}  // namespace heminode::internal
