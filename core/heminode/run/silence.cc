#include "heminode/run/silence.h"

#include <algorithm>
#include <cmath>

#include "heminode/model/links.h"
#include "heminode/model/passive.h"
#include "heminode/model/stimulus_range.h"

namespace heminode::internal {
namespace {

// A spike lasts many steps, so looking at every eighth step is enough, and much cheaper.
constexpr int64_t kStepsPerSample = 8;
// The middle of the range of voltages in which a node is unstable. It depends little on the
// membrane. A node that is steady below it is under threshold, and one steady above it is in
// depolarisation block.
constexpr double kBlockVoltage = -58;

// The SD (mV) that the noise would give the root without sodium channels, or somewhat more.
double PassiveNoiseMv(const Unit& unit) {
  const Membrane& membrane = unit.parameters().membrane;
  double weight = 0;
  double noise = 0;
  double strongest = 0;
  for (const Compartment& compartment : unit.circuit().compartments) {
    weight += compartment.weight;
    noise += compartment.noise;
    strongest = std::max(strongest, compartment.noise / compartment.weight / compartment.weight);
  }
  // With weak coupling the leaves' noise is averaged less, but less of it reaches the root.
  const double shared = noise / weight / weight;
  const double weakness = membrane.g_leak / (membrane.g_leak + unit.parameters().kappa);
  const double intensity = HasLinkLists(unit.parameters())
                               ? PassiveInputs(unit.circuit(), membrane.g_leak)[0].noise
                               : shared + (strongest - shared) * weakness * (1 - weakness);
  return std::sqrt(intensity / (membrane.capacitance * membrane.g_leak));
}

// The range (mV) over which the stimulus would move the root without sodium channels.
double PassiveSwingMv(const Unit& unit) {
  if (!unit.parameters().stimulus.present()) return 0;
  const double g_leak = unit.parameters().membrane.g_leak;
  const StimulusRange range =
      RangeOf(unit.parameters().stimulus).Times(PassiveGains(unit.circuit(), g_leak)[0]);
  return (range.most - range.least) / g_leak;
}

// Whether some compartment's current keeps it in depolarisation block, even if its parent's voltage
// is as low as the root's.
bool HasBlockedCompartment(const Unit& unit, double root_mv) {
  constexpr double kStableAgainMv = -44;
  const double needed = std::max(0.0, SteadyCurrent(unit.parameters().membrane, kStableAgainMv));
  return std::ranges::any_of(unit.circuit().compartments, [&](const Compartment& compartment) {
    const double lost = compartment.link * (kStableAgainMv - root_mv);
    return compartment.parent >= 0 && compartment.current > compartment.weight * needed + lost;
  });
}

}  // namespace

void SilenceWatcher::Add(const float* rows, int32_t steps, int32_t row_length, int32_t lanes,
                         int64_t first_step) {
  const int64_t first = (kStepsPerSample - first_step % kStepsPerSample) % kStepsPerSample;
  float lowest = lowest_;
  float highest = highest_;
  for (int64_t step = first; step < steps; step += kStepsPerSample) {
    const float* row = rows + step * row_length;
    for (int32_t lane = 0; lane < lanes; ++lane) {
      lowest = std::min(lowest, row[lane]);
      highest = std::max(highest, row[lane]);
    }
    sum_ += row[0];
    ++samples_;
  }
  lowest_ = lowest;
  highest_ = highest;
}

ZeroRateReason SilenceWatcher::Explain(const Unit& unit) const {
  if (samples_ == 0) return ZeroRateReason::kNone;
  const double mean = sum_ / static_cast<double>(samples_);
  const double noise_mv = PassiveNoiseMv(unit);
  // Following a stimulus is no oscillation. Below threshold, sodium channels can treble the swing.
  const double swing_mv = PassiveSwingMv(unit);
  const double rise = highest_ - mean - 3 * swing_mv;
  // But a root that a stimulus takes across the unstable range was neither at rest nor in block.
  const bool crosses = swing_mv > 0 && highest_ > kBlockVoltage + 6 * noise_mv &&
                       lowest_ < kBlockVoltage - 6 * noise_mv;
  // The margin is wide, because sodium channels amplify noise and long trials contain rare values.
  const bool oscillates = crosses || rise > 1 + 12 * noise_mv || rise > 2 * (mean - lowest_) + 20;
  if (oscillates) {
    return highest_ >= unit.parameters().detection.spike_level ? ZeroRateReason::kNotRearmed
                                                               : ZeroRateReason::kBelowSpikeLevel;
  }
  return mean > kBlockVoltage || HasBlockedCompartment(unit, mean)
             ? ZeroRateReason::kDepolarisationBlock
             : ZeroRateReason::kBelowThreshold;
}

}  // namespace heminode::internal
