#include "heminode/defaults/discard.h"

#include <algorithm>
#include <array>
#include <cmath>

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

double DiscardForSwitching(const Parameters& parameters, const RootDrive& drive, NodeProbe& probe) {
  const Membrane& membrane = parameters.membrane;
  const double relative_width = RelativeBistableWidth(membrane);
  const double noise = drive.pacemaker_noise / (relative_width * relative_width);
  // Without noise nothing switches, and the result is that of a step of current from rest.
  if (noise == 0 || noise >= kDiscards[0].least_noise) return 0;
  const std::optional<double> onset = probe.Onset(membrane);
  if (!onset) return 0;

  const auto [least, most] = std::minmax(drive.pacemaker_current, drive.current_at_leaves);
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

}  // namespace

double SufficientDiscardMs(const Parameters& parameters, const RootDrive& drive, NodeProbe& probe) {
  const double usual_ms = Parameters().discard_ms;
  const double time_constant_ms = parameters.membrane.capacitance / parameters.membrane.g_leak;
  const double charging_ms = usual_ms * std::ceil(20 * time_constant_ms / usual_ms);
  return std::min(kLongestDiscardMs,
                  std::max(charging_ms, DiscardForSwitching(parameters, drive, probe)));
}

}  // namespace heminode::internal
