#include "heminode/threshold/search.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "heminode/model/stability.h"
#include "heminode/status_macros.h"
#include "heminode/threshold/noiseless.h"
#include "heminode/threshold/shortcuts.h"

namespace heminode::internal {
namespace {

using State = NoiselessCircuit::State;

constexpr double kApproachMs = 50;
constexpr double kRampMs = 30;
constexpr double kFineRampMs = 1;  // For a change that is too small to disturb the firing.
// A root fires if it spikes for this long, and has stopped once it is silent for this long.
constexpr double kWatchMs = 200;
// Just above the current at which rest becomes unstable, oscillations grow slowly. So a silent root
// is watched for as long as its voltage range grows by this factor in half of kWatchMs.
constexpr double kGrowth = 1.02;
// At first the modes that die away can hide the one that grows.
constexpr double kConfirmingWatchMs = 2000;
constexpr double kScanHoldMs = 50;

// Distances between currents, as fractions of the current.
constexpr double kConfirmingGap = 0.001;
constexpr double kFinestStep = 0.0003;
constexpr double kFirstStep = 0.02;
constexpr double kWidestStep = 0.04;

// A generous time for a spike to travel to the root, from the leaf that takes longest.
double ConductionMs(const Circuit& circuit, const Membrane& membrane) {
  std::vector<double> longest(circuit.compartments.size(), 0);
  for (size_t i = longest.size() - 1; i > 0; --i) {
    const Compartment& compartment = circuit.compartments[i];
    const double kappa = compartment.link / compartment.weight;
    const double total = longest[i] + 2 * std::sqrt(membrane.capacitance / std::max(kappa, 0.3));
    longest[compartment.parent] = std::max(longest[compartment.parent], total);
  }
  return longest[0];
}

class FiringSearch {
 public:
  FiringSearch(const Circuit& circuit, const Membrane& membrane, const Detection& detection,
               const std::function<bool()>& keep_going)
      : unmerged_(circuit),
        membrane_(membrane),
        keep_going_(keep_going),
        circuit_(circuit, membrane, detection, keep_going),
        ceiling_(CurrentCeiling(circuit, membrane)),
        conduction_ms_(ConductionMs(circuit, membrane)) {}

  absl::StatusOr<Threshold> Run(const Rest& last_stable) {
    HEMINODE_ASSIGN_OR_RETURN(std::optional<Edge> onset, ConfirmOnset(last_stable));
    if (!onset) {
      HEMINODE_ASSIGN_OR_RETURN(onset, FindOnset(last_stable.current));
    }
    if (!onset) return Threshold{};
    double step = kFirstStep;
    // With a higher onset, the root often fires irregularly, and one interval says little.
    if (onset->current == last_stable.current) {
      HEMINODE_ASSIGN_OR_RETURN(const bool is_near, MoveNearOffset(onset->beyond));
      if (is_near) step = kFinestStep;
    }
    HEMINODE_ASSIGN_OR_RETURN(const std::optional<Edge> offset,
                              StepToEdge(onset->beyond, -step, -ceiling_));
    if (!offset) {
      return absl::FailedPreconditionError(
          "the root goes on firing under any negative current, so it has no offset; check the "
          "membrane's constants");
    }
    return Threshold{.onset = onset->current, .offset = std::min(offset->current, onset->current)};
  }

 private:
  // The current at which firing starts or stops, and a state just past it.
  struct Edge {
    double current = 0;
    State beyond;
  };

  // `current`, changed by a fraction of itself, or of a typical current if it is near 0.
  double Moved(double current, double share) const {
    return current + share * std::max(std::abs(current), ceiling_ / 100);
  }

  // Ramps to `current`, and holds it until the root has shown whether it fires there.
  absl::StatusOr<bool> FiresAt(State& state, double current, double ramp_ms,
                               double least_silence_ms = kWatchMs / 2) {
    HEMINODE_RETURN_IF_ERROR(circuit_.Ramp(state, current, ramp_ms));
    const double start_ms = state.time_ms;
    std::optional<double> first_spike_ms;
    for (double last_range = 0;;) {
      const int64_t spikes = state.spikes;
      // Spikes that were already travelling up the tree do not show sustained firing.
      const double enough_ms = first_spike_ms.value_or(state.time_ms) + kWatchMs + conduction_ms_;
      HEMINODE_RETURN_IF_ERROR(circuit_.Hold(state, kWatchMs / 2, enough_ms));
      const bool growing =
          state.voltage_range > kGrowth * std::exchange(last_range, state.voltage_range) + 1e-9;
      if (state.spikes > spikes) {
        if (state.last_spike_ms > enough_ms) return true;
        if (!first_spike_ms) first_spike_ms = state.time_ms - kWatchMs / 2;
      } else if (!growing && state.time_ms - state.last_spike_ms > kWatchMs &&
                 state.time_ms - start_ms > least_silence_ms + conduction_ms_) {
        return false;
      }
    }
  }

  // Raises the current of `state` until the root fires, or lowers it until firing stops. Absent if
  // it passes `end` first. A step that crosses the edge is undone and shortened, so the result is
  // that of a slow ramp.
  absl::StatusOr<std::optional<Edge>> StepToEdge(State& state, double step, double end) {
    const bool up = step > 0;
    for (int since_crossing = 3; up ? state.current < end : state.current > end;) {
      State next = state;
      const double ramp_ms = step == -kFinestStep ? kFineRampMs : kRampMs;
      HEMINODE_ASSIGN_OR_RETURN(const bool fires,
                                FiresAt(next, Moved(state.current, step), ramp_ms));
      if (fires != up) {
        state = std::move(next);
        if (++since_crossing > 3) step = std::clamp(2 * step, -kFirstStep, kFirstStep);
      } else if (std::abs(step) > kFinestStep) {
        step /= 3;
        since_crossing = 0;
      } else {
        return Edge{(state.current + next.current) / 2, std::move(next)};
      }
    }
    return std::nullopt;
  }

  // The usual case: the oscillation that grows from rest leads to sustained firing. Absent if the
  // shortcut cannot show that.
  absl::StatusOr<std::optional<Edge>> ConfirmOnset(const Rest& last_stable) {
    const double current = Moved(last_stable.current, kConfirmingGap);
    HEMINODE_ASSIGN_OR_RETURN(
        const std::optional<Oscillation> oscillation,
        OscillationAt(current, last_stable, unmerged_, membrane_, keep_going_));
    if (!oscillation) return std::nullopt;
    HEMINODE_ASSIGN_OR_RETURN(std::optional<State> state,
                              GrowToSpike(circuit_, *oscillation, current));
    if (!state) return std::nullopt;
    HEMINODE_ASSIGN_OR_RETURN(const bool fires, FiresAt(*state, current, kFineRampMs));
    if (!fires) return std::nullopt;
    return Edge{last_stable.current, *std::move(state)};
  }

  // Moves a firing `state` to just above a guess of the offset, if the root still fires there.
  absl::StatusOr<bool> MoveNearOffset(State& state) {
    const auto lower = [this](double current) { return Moved(current, -kFirstStep); };
    HEMINODE_ASSIGN_OR_RETURN(
        const std::optional<State> guess,
        GuessOffset(circuit_, state, lower, kFinestStep / kFirstStep / 3, -ceiling_));
    if (!guess) return false;
    for (const double margin : {kFinestStep / 3, 4 * kFinestStep / 3}) {
      State near = *guess;
      HEMINODE_ASSIGN_OR_RETURN(const bool fires,
                                FiresAt(near, Moved(near.current, margin), kFineRampMs));
      if (!fires) continue;
      state = std::move(near);
      return true;
    }
    return false;
  }

  absl::StatusOr<std::optional<Edge>> FindOnset(double rest_lost) {
    // Just below `rest_lost`, rest and firing are both stable, and a sudden change would start
    // firing. So approach it slowly.
    State state = circuit_.Start();
    for (const double gap : {0.1, 0.02, 0.005, kConfirmingGap}) {
      HEMINODE_RETURN_IF_ERROR(circuit_.Ramp(state, Moved(rest_lost, -gap), kApproachMs));
    }
    // A small jump starts the oscillation. After a smooth ramp it would take very long to grow.
    state.current = Moved(rest_lost, kConfirmingGap);
    HEMINODE_ASSIGN_OR_RETURN(const bool confirmed,
                              FiresAt(state, state.current, kRampMs, kConfirmingWatchMs));
    if (confirmed) return Edge{rest_lost, std::move(state)};

    // Any activity in the leaves does not reach the root. Search in small steps at first, and then
    // again wherever a quicker scan finds a spike.
    double step = kConfirmingGap;
    for (std::optional<double> suspect = rest_lost; suspect; step = kFirstStep) {
      HEMINODE_ASSIGN_OR_RETURN(
          std::optional<Edge> onset,
          StepToEdge(state, step, std::min(Moved(*suspect, kWidestStep), ceiling_)));
      if (onset) return onset;
      HEMINODE_ASSIGN_OR_RETURN(suspect, ScanForSpike(state));
    }
    return std::nullopt;
  }

  // The current at the root's next spike, with `state` left two steps short of it; absent if there
  // is none up to the ceiling.
  absl::StatusOr<std::optional<double>> ScanForSpike(State& state) {
    for (State next = state; next.current < ceiling_;) {
      State last = next;
      const double current = std::min(Moved(next.current, kWidestStep), ceiling_);
      HEMINODE_RETURN_IF_ERROR(circuit_.Ramp(next, current, kRampMs));
      HEMINODE_RETURN_IF_ERROR(circuit_.Ramp(next, current, kScanHoldMs + conduction_ms_));
      if (next.spikes > last.spikes) return current;
      state = std::move(last);
    }
    return std::nullopt;
  }

  const Circuit& unmerged_;
  const Membrane& membrane_;
  const std::function<bool()>& keep_going_;
  NoiselessCircuit circuit_;
  double ceiling_;
  double conduction_ms_;
};

}  // namespace

absl::StatusOr<Threshold> SearchFiring(const Circuit& circuit, const Membrane& membrane,
                                       const Detection& detection, const Rest& last_stable,
                                       const std::function<bool()>& keep_going) {
  return FiringSearch(circuit, membrane, detection, keep_going).Run(last_stable);
}

double ExpectedSearchCoreSeconds(const Circuit& circuit, const Membrane& membrane,
                                 const Detection& detection) {
  // Below this kappa, spikes seldom reach the root, and the search goes up to the ceiling.
  constexpr double kWeakKappa = 0.35;
  // With a longer delay, the root's next spike says little about the present current.
  constexpr double kLongConductionMs = 100;
  const bool is_weak =
      std::any_of(circuit.compartments.begin() + 1, circuit.compartments.end(),
                  [](const Compartment& c) { return c.link < kWeakKappa * c.weight; });
  const double conduction_ms = ConductionMs(circuit, membrane);
  double watches = conduction_ms < kLongConductionMs ? 5 : 20;
  if (is_weak) watches = 65;
  return NoiselessCircuit::ExpectedCoreSeconds(circuit, membrane, detection,
                                               watches * (kRampMs + kWatchMs + conduction_ms));
}

}  // namespace heminode::internal
