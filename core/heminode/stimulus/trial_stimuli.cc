#include "heminode/stimulus/trial_stimuli.h"

#include <array>

#include "heminode/numerics/portable_math.h"
#include "heminode/numerics/random.h"
#include "heminode/stimulus/band_noise.h"
#include "heminode/stimulus/polyline.h"

namespace heminode::internal {

uint64_t TrialStimuli::Seed(int64_t trial) const {
  return SeedFrom(SeedFrom(unit_seed_, trial), 1);
}

std::vector<std::complex<float>> TrialStimuli::Harmonics(int64_t trial) const {
  return DrawHarmonics(stimulus_, Seed(trial));
}

double TrialStimuli::StandardValue(int64_t trial) const { return Random(Seed(trial)).Gaussian(); }

std::function<double(double)> TrialStimuli::Signal(int64_t trial) const {
  switch (stimulus_.kind) {
    case StimulusKind::kStep:
    case StimulusKind::kRamp:
    case StimulusKind::kWaveform:
      return [line = Polyline(stimulus_)](double time_ms) { return line.At(time_ms); };
    case StimulusKind::kSine:
      return [amplitude = stimulus_.amplitude, hz = stimulus_.frequency_hz](double time_ms) {
        // Adding 0 turns -0 into 0.
        return amplitude * CosSinOfTurns(hz * time_ms / 1000).sin + 0;
      };
    case StimulusKind::kNoise:
      return [noise = NoiseSplines(stimulus_, std::array{Seed(trial)})](double time_ms) {
        return noise.FirstLaneAt(time_ms);
      };
    case StimulusKind::kStatic:
      return [value = stimulus_.amplitude * StandardValue(trial) + 0](double) { return value; };
    case StimulusKind::kNone:
      break;
  }
  return [](double) { return 0.0; };
}

}  // namespace heminode::internal
