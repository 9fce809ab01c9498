#include "heminode/defaults/discard.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "heminode/model/stimulus_range.h"

namespace heminode::internal {
namespace {

// Between its offset and onset currents, a standard node switches between firing and silence. These
// discards are at least five times the longest switching time measured at each noise intensity.
struct DiscardForNoise {
  double least_noise;
  double discard_ms;
};
constexpr std::array<DiscardForNoise, 4> kDiscards = {
    {{0.7, 100}, {0.25, 1000}, {0.095, 4000}, {0.055, 16'000}}};

// How many times wider than the standard membrane's this one's bistable range may be.
double RelativeBistableWidth(const Membrane& membrane) {
  const Membrane standard;
  if (membrane == standard) return 1;
  return 2 * membrane.g_leak / standard.g_leak * std::max(1.0, std::sqrt(membrane.capacitance / 4));
}

// The stimulus is taken to stay anywhere in `range` for long.
double DiscardForSwitching(const Parameters& parameters, const RootDrive& drive,
                           StimulusRange range, NodeProbe& probe) {
  const Membrane& membrane = parameters.membrane;
  const double relative_width = RelativeBistableWidth(membrane);
  const double noise = drive.pacemaker_noise / (relative_width * relative_width);
  // Without noise nothing switches, and the result is that of a step of current from rest.
  if (noise == 0 || noise >= kDiscards[0].least_noise) return 0;
  const std::optional<double> onset = probe.Onset(membrane);
  if (!onset) return 0;

  const RootDrive low = drive.WithStimulus(range.least);
  const RootDrive high = drive.WithStimulus(range.most);
  const auto [least, most] = std::minmax({low.pacemaker_current, low.current_at_leaves,
                                          high.pacemaker_current, high.current_at_leaves});
  constexpr double kStandardWidth = 0.91;  // From the offset to the onset, in µA/cm².
  const double width = kStandardWidth * relative_width;
  if (most + drive.current_margin < *onset - 1.5 * width ||
      least - drive.current_margin > *onset + 0.2 * width) {
    return 0;
  }
  const auto* found = std::ranges::find_if(
      kDiscards, [noise](const DiscardForNoise& row) { return noise >= row.least_noise; });
  return found == kDiscards.end() ? kLongestDiscardMs : found->discard_ms;
}

// Few distinct values, so that similar jobs share their cached results.
double RoundDiscardUp(double discard_ms) {
  for (const double round_ms : {100, 200, 300, 500, 1000, 2000, 4000, 8000, 16'000, 30'000}) {
    if (discard_ms <= round_ms) return round_ms;
  }
  return kLongestDiscardMs;
}

// A stimulus can carry a tree into the range of currents where it switches. A slow one also carries
// it out again, which erases its start.
double DiscardForSwitchingUnderStimulus(const Parameters& parameters, const RootDrive& drive,
                                        NodeProbe& probe) {
  const Stimulus& stimulus = parameters.stimulus;
  const double steady_ms = DiscardForSwitching(parameters, drive, RangeOf(stimulus), probe);
  if (steady_ms == 0) return 0;
  constexpr double kFastHz = 200;
  switch (stimulus.kind) {
    case StimulusKind::kStatic:
      return steady_ms;
    case StimulusKind::kSine:
      return stimulus.frequency_hz > kFastHz ? steady_ms
                                             : RoundDiscardUp(1000 / stimulus.frequency_hz);
    case StimulusKind::kNoise:
      return RoundDiscardUp(5000 / stimulus.cutoff_hz);
    default:
      return 0;
  }
}

// Above threshold, all trials fire their first spikes together. That leaves the mean rate right,
// but would show as a ripple in a rate against time, and would bias a latency.
double DiscardForDephasing(const Parameters& parameters, const RootDrive& drive, NodeProbe& probe) {
  if (drive.pacemaker_noise == 0) return 0;
  const std::optional<double> onset = probe.Onset(parameters.membrane);
  if (!onset) return 0;
  const double width = RelativeBistableWidth(parameters.membrane);
  const double most = std::max(drive.current, drive.current_at_leaves) + drive.current_margin;
  if (most < *onset - 2 * width) return 0;
  // Fitted to 1 / (2π² CV² rate). With weak coupling, where the leaves set the pace, it is shorter.
  const double origin = *onset - 7 * width;
  const double excess =
      std::max(drive.current + drive.current_margin - origin, (most - origin) / 4);
  const double time_constant_ms = 15 + 110 * width * excess / drive.pacemaker_noise;
  // The ripple is then under 2% of the rate.
  return RoundDiscardUp(4.6 * time_constant_ms);
}

}  // namespace

double SufficientDiscardMs(const Parameters& parameters, const RootDrive& drive, NodeProbe& probe) {
  const double usual_ms = Parameters().discard_ms;
  const double time_constant_ms = parameters.membrane.capacitance / parameters.membrane.g_leak;
  const double charging_ms = usual_ms * std::ceil(20 * time_constant_ms / usual_ms);
  const Stimulus& stimulus = parameters.stimulus;
  const double start = RangeOf(stimulus).start;
  double discard_ms =
      std::max(charging_ms, DiscardForSwitching(parameters, drive, {start, start}, probe));
  if (stimulus.present()) {
    discard_ms = std::max(discard_ms, DiscardForSwitchingUnderStimulus(parameters, drive, probe));
  }
  // A noise stimulus is different in each trial, so no measure of it is tied to the trial's start.
  if (stimulus.present() && stimulus.kind != StimulusKind::kNoise) {
    discard_ms =
        std::max(discard_ms, DiscardForDephasing(parameters, drive.WithStimulus(start), probe));
  }
  return std::min(kLongestDiscardMs, discard_ms);
}

}  // namespace heminode::internal
