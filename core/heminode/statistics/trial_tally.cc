#include "heminode/statistics/trial_tally.h"

#include <algorithm>
#include <cmath>

namespace heminode::internal {
namespace {

// Errors come from the scatter among blocks of time. These are as long as the run allows, so that
// neighbours are nearly independent.
constexpr double kBlocksWanted = 64;
constexpr double kShortestBlockMs = 150;

// How much of the time since the last spike counts towards the next one. Any bound leaves the rate
// consistent; this one exceeds the period of every regular train of the standard membrane.
constexpr double kLongestCreditMs = 50;

}  // namespace

TrialTally::TrialTally(const Window& window) : window_(window) {
  const double by_count = std::ceil(kBlocksWanted * window.duration_ms / window.run_ms - 1e-9);
  const double by_length = std::floor(window.duration_ms / kShortestBlockMs);
  blocks_ = static_cast<int32_t>(std::max(1.0, std::min(by_count, by_length)));
}

double TrialTally::BlockEdge(int32_t block) const {
  return window_.start_ms + window_.duration_ms * (static_cast<double>(block) / blocks_);
}

void TrialTally::CloseBlocks(double time_ms) {
  if (age_at_block_start_ms_ < 0) {
    if (time_ms < window_.start_ms) return;
    age_at_block_start_ms_ = window_.start_ms - last_spike_ms_;
  }
  // The first half of the warm-up is too near the start from rest to earn credit.
  const double credit = std::min({kLongestCreditMs, window_.start_ms / 2, window_.duration_ms / 2});
  for (; block_ < blocks_ && BlockEdge(block_ + 1) <= time_ms; ++block_) {
    const double start = BlockEdge(block_);
    const double end = BlockEdge(block_ + 1);
    const double age = end - last_spike_ms_;
    block_sums_[Tally::kTime] =
        end - start + std::min(age_at_block_start_ms_, credit) - std::min(age, credit);
    tally_[Tally::kTailTime] +=
        std::max(0.0, end - std::max(start, last_spike_ms_ + Tally::kTailAgeMs));
    tally_.AddBlock(block_sums_);
    block_sums_ = {};
    age_at_block_start_ms_ = age;
  }
}

bool TrialTally::AddSpike(double time_ms) {
  CloseBlocks(time_ms);
  const bool inside = time_ms >= window_.start_ms && block_ < blocks_;
  if (inside) {
    const double interval = time_ms - last_spike_ms_;
    block_sums_[Tally::kSpikes] += 1;
    if (interval >= Tally::kTailAgeMs) {
      tally_[Tally::kTailSpikes] += 1;
      tally_[Tally::kTailTime] +=
          time_ms - std::max(BlockEdge(block_), last_spike_ms_ + Tally::kTailAgeMs);
    }
    // An interval cut by the trial's start can be completed only if it reaches into the tail.
    if (has_spiked_ || interval >= Tally::kTailAgeMs) {
      block_sums_[Tally::kIntervals] += 1;
      block_sums_[Tally::kLength] += interval;
      block_sums_[Tally::kLengthSquared] += interval * interval;
      block_sums_[Tally::kCutIntervals] += has_spiked_ ? 0 : 1;
      block_sums_[Tally::kCutLength] += has_spiked_ ? 0 : interval;
    }
  }
  last_spike_ms_ = time_ms;
  has_spiked_ = true;
  return inside;
}

Tally TrialTally::Finish() const {
  TrialTally last = *this;
  last.CloseBlocks(BlockEdge(blocks_));
  last.tally_[Tally::kTrials] = 1;
  last.tally_[Tally::kNoisyTrials] = window_.noisy ? 1 : 0;
  last.tally_[Tally::kMeasuredNs] = window_.duration_ms * 1e6;
  return last.tally_;
}

void TrialTally::Save(std::string& bytes) const {
  AppendBytes(bytes, block_, last_spike_ms_, static_cast<double>(has_spiked_),
              age_at_block_start_ms_);
  AppendAllBytes(bytes, block_sums_);
  AppendAllBytes(bytes, tally_.sums_);
}

void TrialTally::Load(ByteReader& reader) {
  double has_spiked = 0;
  reader.Read(block_, last_spike_ms_, has_spiked, age_at_block_start_ms_);
  has_spiked_ = has_spiked != 0;
  reader.ReadAll(block_sums_);
  reader.ReadAll(tally_.sums_);
}

}  // namespace heminode::internal
