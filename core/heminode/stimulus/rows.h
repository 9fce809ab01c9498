#ifndef HEMINODE_STIMULUS_ROWS_H_
#define HEMINODE_STIMULUS_ROWS_H_

#include <cstdint>
#include <memory>

#include "heminode/kernel/stimulus_rows.h"
#include "heminode/stimulus/trial_stimuli.h"

namespace heminode::internal {

// Consecutive trials, one in each lane, and their steps.
struct LaneTrials {
  int64_t first = 0;
  int32_t count = 0;
  double dt_ms = 0;
  double discard_ms = 0;
};

// Each step gets the stimulus's mean over that step. For noise it gets the value in the step's
// middle, which is as accurate. Null without a stimulus.
std::unique_ptr<const StimulusRows> MakeStimulusRows(const TrialStimuli& stimuli,
                                                     const LaneTrials& trials);

}  // namespace heminode::internal

#endif  // HEMINODE_STIMULUS_ROWS_H_
