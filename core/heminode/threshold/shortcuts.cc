#include "heminode/threshold/shortcuts.h"

#include <utility>

#include "heminode/status_macros.h"

namespace heminode::internal {
namespace {

// With the standard membrane, growth is still linear at this amplitude, and explosive at eight
// times as much.
constexpr double kFirstAmplitudeMv = 0.05;
constexpr int kDoublings = 8;
constexpr double kLeastGrowthInPeriod = 1.002;
constexpr double kSpikeRangeMv = 20;
// A slower oscillation is left to the search.
constexpr double kLongestPeriodMs = 200;
// Near the offset, an interval can be this much longer than the one before it.
constexpr double kLongestIntervalRatio = 1.5;

}  // namespace

absl::StatusOr<std::optional<NoiselessCircuit::State>> GrowToSpike(NoiselessCircuit& circuit,
                                                                   const Oscillation& oscillation,
                                                                   double current) {
  if (oscillation.period_ms > kLongestPeriodMs) return std::nullopt;
  for (int doubling = 0; doubling <= kDoublings; ++doubling) {
    auto state = circuit.Oscillating(oscillation, kFirstAmplitudeMv * (1 << doubling), current);
    double last_range_mv = 0;
    for (int period = 0; period < 2; ++period) {
      HEMINODE_RETURN_IF_ERROR(circuit.Hold(state, oscillation.period_ms));
      if (state.voltage_range > kSpikeRangeMv) {
        state.watched = 0;
        return state;
      }
      if (!(state.voltage_range > kLeastGrowthInPeriod * last_range_mv)) return std::nullopt;
      last_range_mv = state.voltage_range;
    }
  }
  return std::nullopt;
}

absl::StatusOr<std::optional<NoiselessCircuit::State>> GuessOffset(
    NoiselessCircuit& circuit, NoiselessCircuit::State state,
    const std::function<double(double)>& lower, double resolution, double end) {
  // Moves `state` on to its next spike at `current`, if there is one.
  const auto fires_at = [&](double current) -> absl::StatusOr<bool> {
    NoiselessCircuit::State next = state;
    next.current = current;
    HEMINODE_RETURN_IF_ERROR(
        circuit.Hold(next, kLongestIntervalRatio * state.last_interval_ms, state.time_ms));
    if (next.spikes == state.spikes) return false;
    state = std::move(next);
    return true;
  };
  double silent = 0;
  for (bool fires = true; fires;) {
    silent = lower(state.current);
    if (silent < end) return std::nullopt;
    HEMINODE_ASSIGN_OR_RETURN(fires, fires_at(silent));
  }
  for (const double finest = resolution * (state.current - silent);
       state.current - silent > finest;) {
    const double middle = (state.current + silent) / 2;
    HEMINODE_ASSIGN_OR_RETURN(const bool fires, fires_at(middle));
    if (!fires) silent = middle;
  }
  return state;
}

}  // namespace heminode::internal
