#include "heminode/model/stimulus_range.h"

#include <algorithm>
#include <functional>

namespace heminode::internal {

bool HasUnequalGains(const Stimulus& stimulus) {
  const std::vector<double>& gains = stimulus.leaf_gains;
  return stimulus.present() &&
         std::ranges::adjacent_find(gains, std::not_equal_to()) != gains.end();
}

StimulusRange StimulusRange::Times(double factor) const {
  return {std::min(factor * least, factor * most), std::max(factor * least, factor * most),
          factor * start};
}

StimulusRange RangeOf(const Stimulus& stimulus) {
  StimulusRange range;
  switch (stimulus.kind) {
    case StimulusKind::kNone:
      return range;
    case StimulusKind::kStep:
    case StimulusKind::kRamp:
      range = {0, 1};
      break;
    case StimulusKind::kSine:
      range = {-1, 1};
      break;
    case StimulusKind::kNoise:
    case StimulusKind::kStatic:
      range = {-3, 3};
      break;
    case StimulusKind::kWaveform:
      range = {stimulus.waveform->least(), stimulus.waveform->most(),
               stimulus.waveform->values()[0]};
      break;
  }
  return range.Times(stimulus.amplitude);
}

}  // namespace heminode::internal
