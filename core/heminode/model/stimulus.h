#ifndef HEMINODE_MODEL_STIMULUS_H_
#define HEMINODE_MODEL_STIMULUS_H_

#include <cstdint>
#include <memory>
#include <vector>

#include "heminode/model/waveform.h"

namespace heminode {

// These numbers are part of cache keys.
enum class StimulusKind : uint8_t { kNone, kStep, kRamp, kSine, kNoise, kStatic, kWaveform };

// An input s(t), which each leaf receives, times its gain, beside its constant current. Time counts
// from the start of a trial's measured window. A kind ignores the members that it does not use.
// docs/model.md defines each kind.
struct Stimulus {
  static constexpr double kMaxWindowMs = 1e7;

  StimulusKind kind = StimulusKind::kNone;
  // In µA/cm². It is the SD of noise and of a static stimulus, and a factor on a waveform's values.
  double amplitude = 1;
  double onset_ms = 100;     // Of a step or ramp.
  double rise_ms = 200;      // Of a ramp.
  double hold_ms = 500;      // Of a step, or of a ramp after its rise.
  double frequency_hz = 10;  // Of a sine.
  double cutoff_hz = 50;     // Of noise.
  double window_ms = 1000;   // The measured length of each trial, and the period of noise.
  std::shared_ptr<const Waveform> waveform = nullptr;
  // One gain for all leaves, or one for each in the order of Tree::Leaves(). If empty, they are 1.
  std::vector<double> leaf_gains = {};

  bool present() const { return kind != StimulusKind::kNone; }
};

}  // namespace heminode

#endif  // HEMINODE_MODEL_STIMULUS_H_
