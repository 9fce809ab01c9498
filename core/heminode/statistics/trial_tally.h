#ifndef HEMINODE_STATISTICS_TRIAL_TALLY_H_
#define HEMINODE_STATISTICS_TRIAL_TALLY_H_

#include <array>
#include <cstdint>
#include <string>

#include "heminode/numerics/bytes.h"
#include "heminode/statistics/tally.h"

namespace heminode::internal {

// The measured part of a trial. The trial itself starts at time 0.
struct Window {
  double start_ms = 0;
  double duration_ms = 0;
  // The measured time of this batch and all earlier ones. It sets the length of the blocks.
  double simulation_ms = 0;
  // Without noise, all trials are identical.
  bool noisy = true;
  // False with a stimulus. The rate may then change within a trial, so each trial is one block, and
  // only the spikes and the whole intervals inside the window count.
  bool steady = true;
};

// Tallies one trial's spikes as they come, in constant memory.
class TrialTally {
 public:
  explicit TrialTally(const Window& window);

  // Takes every spike of the trial in order, those outside the window too. Returns whether this one
  // is inside.
  bool AddSpike(double time_ms);
  // The tally, given that no more spikes fall inside the window.
  Tally Finish() const;

  void Save(std::string& bytes) const;
  void Load(ByteReader& reader);

 private:
  double BlockEdge(int32_t block) const { return window_.start_ms + block * block_ms_; }
  // The time since the last spike, up to a limit. It is counted with the next spike's block.
  double CreditAt(double time_ms) const;
  // Records the window's start, its middle and the ends of blocks, up to `time_ms`.
  void AdvanceTo(double time_ms);
  // Tallies the time from the last spike to the next, or to the window's end if it is `cut`.
  void EndInterval(double time_ms, bool cut);

  Window window_;
  int32_t blocks_;
  double block_ms_;
  int32_t block_ = 0;
  // Until the first spike, the start of the trial is treated as one.
  double last_spike_ms_ = -1e-9;
  double credit_at_start_ms_ = -1;  // Of the window; negative before it.
  double credit_at_block_ms_ = 0;
  std::array<double, Tally::kBlockSums> block_sums_ = {};
  Tally tally_;
};

}  // namespace heminode::internal

#endif  // HEMINODE_STATISTICS_TRIAL_TALLY_H_
