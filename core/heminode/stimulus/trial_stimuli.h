#ifndef HEMINODE_STIMULUS_TRIAL_STIMULI_H_
#define HEMINODE_STIMULUS_TRIAL_STIMULI_H_

#include <complex>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "heminode/model/stimulus.h"

namespace heminode::internal {

// The stimulus of each trial of a unit; see StimuliOf in run/seeds.h. Nothing is stored, because a
// trial's stimulus depends only on the unit's seed and the trial's number.
class TrialStimuli {
 public:
  TrialStimuli(Stimulus stimulus, uint64_t unit_seed)
      : stimulus_(std::move(stimulus)), unit_seed_(unit_seed) {}

  const Stimulus& stimulus() const { return stimulus_; }
  // Unrelated to the seed of the trial's intrinsic noise.
  uint64_t Seed(int64_t trial) const;

  // For noise: the coefficients c_1 to c_K of band_noise.h. They do not include the amplitude.
  std::vector<std::complex<float>> Harmonics(int64_t trial) const;
  // For a static stimulus: a standard normal number. The stimulus is the amplitude times this.
  double StandardValue(int64_t trial) const;

  // s(t) in µA/cm², before any gain. Its argument is in ms from the start of the measured window.
  std::function<double(double)> Signal(int64_t trial) const;

 private:
  Stimulus stimulus_;
  uint64_t unit_seed_;
};

}  // namespace heminode::internal

#endif  // HEMINODE_STIMULUS_TRIAL_STIMULI_H_
