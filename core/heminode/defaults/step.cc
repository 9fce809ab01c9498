#include "heminode/defaults/step.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "heminode/model/stimulus_range.h"

namespace heminode::internal {
namespace {

// Few distinct steps, so that similar jobs share their cached results.
constexpr std::array kStepsUs = {100.0, 50.0, 25.0, 10.0, 5.0, 2.0, 1.0, 0.5, 0.2, 0.1};

double RoundStepDown(double step_us) {
  const auto* found = std::ranges::find_if(kStepsUs, [&](double us) { return us <= step_us; });
  return found == kStepsUs.end() ? kStepsUs.back() : *found;
}

// The greatest sodium current, relative to the standard membrane's.
double RelativeSodium(const Membrane& membrane) {
  const Membrane standard;
  return membrane.g_na * (membrane.v_na - membrane.v_leak) /
         (standard.g_na * (standard.v_na - standard.v_leak));
}

// The step that resolves this membrane's upstroke about as well as 100 µs does the standard one.
double StepForUpstroke(const Membrane& membrane) {
  const Membrane standard;
  const double speed = standard.capacitance / membrane.capacitance *
                       std::max(RelativeSodium(membrane), membrane.g_leak / standard.g_leak);
  constexpr double kToleratedSpeed = 1.25;
  return kStepsUs[0] * kToleratedSpeed / speed;
}

// With much sodium for its leak, a node nearly stays depolarised after a spike. When it falls back
// is then sensitive to small errors, and more so if its neighbours can excite it again.
double StepForLongSpikes(const Membrane& membrane, const RootDrive& drive) {
  if (RelativeSodium(membrane) <= 1.3 * membrane.g_leak / Membrane().g_leak) return kStepsUs[0];
  return drive.single_compartment ? 50 : 25;
}

// Far below threshold, only a sudden surge of noise causes a spike, and a long step makes such
// spikes too frequent. The error grows as the square of the distance and the cube of the step.
double StepForSuddenSpikes(const Parameters& parameters, const RootDrive& drive, NodeProbe& probe) {
  const Membrane& membrane = parameters.membrane;
  const std::optional<double> onset = probe.exhausted() ? std::nullopt : probe.Onset(membrane);
  if (!onset) return kStepsUs[0];
  const double below_mv =
      (*onset - std::min(drive.current, drive.current_at_leaves)) / membrane.g_leak;
  // With weak coupling, each leaf fires by its own noise.
  const double noise = std::max(drive.noise, drive.single_compartment ? 0 : parameters.noise);
  const double noise_mv = std::sqrt(noise / (membrane.capacitance * membrane.g_leak));
  const bool is_silent = below_mv > 2.5 * noise_mv;  // Under about 0.001 Hz.
  if (is_silent || below_mv <= 1.75) return kStepsUs[0];
  return below_mv <= 5 ? 50 : below_mv <= 14 ? 25 : 10;
}

bool IsStandard(const Parameters& parameters) {
  const Detection standard;
  return parameters.membrane == Membrane() &&
         parameters.detection.spike_level == standard.spike_level &&
         parameters.detection.rearm_level == standard.rearm_level;
}

// The highest steady current that may shape the root's spikes.
double ShapingCurrent(const Parameters& parameters, const RootDrive& drive) {
  // Up to this current, standard leaves fire full spikes, which reach the root all or none.
  constexpr double kFullSpikeCurrent = 120;
  const bool full_spikes = IsStandard(parameters) && drive.current_at_leaves <= kFullSpikeCurrent;
  return drive.current_margin +
         (full_spikes ? drive.current : std::max(drive.current, drive.current_at_leaves));
}

// In these cases the detector's correction cancels the error in the peaks: see LevelsForSteps.
bool HasCorrectedPeaks(const Parameters& parameters, const RootDrive& drive) {
  return drive.single_compartment && IsStandard(parameters) && drive.noise >= 300 &&
         drive.noise <= 5000;
}

// The more peaks miss the level, the more sensitive the rate is to that correction.
double StepForCorrectedPeaks(double current, double noise) {
  if (current <= std::min(150.0, 185 - 1.5 * std::sqrt(noise))) return kStepsUs[0];
  return current <= 170 ? 25 : 10;
}

// Whether the count could change if the voltage's turning points moved by a few millivolts.
bool TurnsNearLevel(const Parameters& parameters, const RootDrive& drive, NodeProbe& probe) {
  const Membrane& membrane = parameters.membrane;
  const auto [spike_level, rearm_level] = parameters.detection;
  const double noise_mv = std::sqrt(drive.noise / (membrane.capacitance * membrane.g_leak));
  if (spike_level - rearm_level < 3.5 * noise_mv || probe.exhausted()) return true;

  // A small root between large parts that fire at different times has peaks of every height. The
  // least load at which that was measured to matter is 1.5 times this one.
  if (drive.stiff_load > 0.5 * membrane.g_leak) return true;

  // Spikes shrink as the current rises. Noise makes one spike in a hundred as small as it would be
  // with this extra current.
  const double current = ShapingCurrent(parameters, drive) + 2.7 * std::sqrt(drive.noise);
  // Below threshold, noise causes spikes like those just above it. Rounding the current lets
  // similar cases share one measurement.
  const double grain = membrane.g_leak / 4;
  const double firing = std::max(current, probe.Onset(membrane).value_or(current) + grain);
  const std::optional<VoltageRange> range =
      probe.Range(membrane, std::ceil(firing / grain) * grain);
  if (!range) return true;

  // Neighbours that have not fired yet draw current from the root, and lower its peak. Measurements
  // show that the standard membrane has enough margin for that.
  const bool unloaded = drive.single_compartment || IsStandard(parameters);
  const double load_mv = unloaded ? 0 : std::max(0.0, membrane.v_na - range->peak) / 2;
  return spike_level > range->peak - 3 - load_mv - noise_mv ||
         spike_level < range->trough + 10 + 6 * noise_mv ||
         rearm_level < range->trough + 5 + 3 * noise_mv;
}

// The step that resolves a peak at the spike level. What matters is its ratio to the membrane's
// time constant there, where the sodium current balances the leak.
double StepForPeaks(const Parameters& parameters) {
  const Membrane& membrane = parameters.membrane;
  const double level = parameters.detection.spike_level;
  const double balance = membrane.g_leak * std::max(0.0, level - membrane.v_leak) /
                         std::max(membrane.v_na - level, 0.1);
  const double conductance = membrane.g_leak + std::min(balance, 0.4 * membrane.g_na);
  const double time_constant_us = 1000 * membrane.capacitance / conductance;
  const double wanted_us =
      std::min(0.22 * time_constant_us, 5 * std::max(1.0, membrane.capacitance / 2));
  // A step too short for the vector kernel costs fifty times as much, so it is chosen only when the
  // time constant is much shorter.
  const double in_lanes_us = *std::ranges::find_if(
      kStepsUs.rbegin(), kStepsUs.rend(),
      [&](double us) { return us >= std::clamp(membrane.capacitance, 2.0, kStepsUs[0]); });
  return std::max(wanted_us, std::min(in_lanes_us, 0.8 * time_constant_us));
}

// The scheme delays spikes, by about 70 µs at the usual step. These steps keep the error that this
// makes in a phase to about half a degree.
double StepForPhase(double frequency_hz) {
  constexpr std::array<std::pair<double, double>, 6> kHighestHzAndStepUs = {
      {{25, 100}, {70, 50}, {150, 25}, {400, 10}, {1500, 5}, {20'000, 2}}};
  for (const auto& [highest_hz, step_us] : kHighestHzAndStepUs) {
    if (frequency_hz <= highest_hz) return step_us;
  }
  return 1e6 / frequency_hz / 25;
}

// A pulse needs several steps, but that is not worth leaving the vector kernel for.
double StepForPulse(const Stimulus& stimulus) {
  const double rise_us = stimulus.kind == StimulusKind::kRamp ? 1000 * stimulus.rise_ms : 0;
  const double hold_us = 1000 * stimulus.hold_ms;
  double step_us = std::max(2.0, (rise_us + hold_us) / 4);
  for (const double part_us : {rise_us, hold_us}) {
    if (part_us > 0) step_us = std::min(step_us, part_us * (1 + 1e-9));
  }
  return step_us;
}

// The membrane filters out the finest detail, such as a recording's own noise, so the shortest
// steps are taken only if there is much of it.
double StepForWaveform(const Stimulus& stimulus, NodeProbe& probe) {
  constexpr std::array<std::pair<double, double>, 5> kStepUsAndLostShare = {
      {{100, 0.01}, {50, 0.01}, {25, 0.01}, {10, 0.05}, {5, 0.05}}};
  for (const auto& [step_us, lost_share] : kStepUsAndLostShare) {
    if (probe.ShareLostAt(stimulus, step_us) <= lost_share) return step_us;
  }
  return 2;
}

}  // namespace

double StepToFollowUs(const Stimulus& stimulus, NodeProbe& probe) {
  switch (stimulus.kind) {
    case StimulusKind::kStep:
    case StimulusKind::kRamp:
      return RoundStepDown(StepForPulse(stimulus));
    case StimulusKind::kSine:
      return RoundStepDown(StepForPhase(stimulus.frequency_hz));
    case StimulusKind::kNoise:
      // The phase in the middle of the band. Information does not depend on a delay.
      return RoundStepDown(StepForPhase(stimulus.cutoff_hz / 2));
    case StimulusKind::kWaveform:
      return StepForWaveform(stimulus, probe);
    default:
      return kStepsUs[0];
  }
}

double AccurateStepUs(const Parameters& parameters, const RootDrive& drive, NodeProbe& probe) {
  const Stimulus& stimulus = parameters.stimulus;
  double step_us =
      std::min({StepForUpstroke(parameters.membrane), StepForLongSpikes(parameters.membrane, drive),
                StepForSuddenSpikes(parameters, drive, probe), StepToFollowUs(stimulus, probe)});
  const auto turns_near_level = [&](double value) {
    return TurnsNearLevel(parameters, drive.WithStimulus(value), probe);
  };
  const StimulusRange range = RangeOf(stimulus);
  if (HasCorrectedPeaks(parameters, drive)) {
    const double current = std::max(ShapingCurrent(parameters, drive.WithStimulus(range.most)),
                                    ShapingCurrent(parameters, drive.WithStimulus(range.least)));
    step_us = std::min(step_us, StepForCorrectedPeaks(current, drive.noise));
  } else if (turns_near_level(range.most) ||
             (stimulus.present() && turns_near_level(range.least))) {
    step_us = std::min(step_us, StepForPeaks(parameters));
  }
  return RoundStepDown(step_us);
}

}  // namespace heminode::internal
