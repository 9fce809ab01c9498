#include "heminode/threshold/search.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "heminode/model/stability.h"
#include "heminode/status_macros.h"
#include "heminode/threshold/noiseless.h"

namespace heminode::internal {
namespace {

using State = NoiselessCircuit::State;

constexpr double kApproachMs = 50;
constexpr double kRampMs = 30;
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
      : circuit_(circuit, membrane, detection, keep_going),
        ceiling_(CurrentCeiling(circuit, membrane)),
        conduction_ms_(ConductionMs(circuit, membrane)) {}

  absl::StatusOr<Threshold> Run(double rest_lost) {
    HEMINODE_ASSIGN_OR_RETURN(std::optional<Edge> onset, FindOnset(rest_lost));
    if (!onset) return Threshold{};
    HEMINODE_ASSIGN_OR_RETURN(const std::optional<Edge> offset,
                              StepToEdge(onset->beyond, -kFirstStep, -ceiling_));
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
  absl::StatusOr<bool> FiresAt(State& state, double current,
                               double least_silence_ms = kWatchMs / 2) {
    HEMINODE_RETURN_IF_ERROR(circuit_.Ramp(state, current, kRampMs));
    const double start_ms = state.time_ms;
    std::optional<double> first_spike_ms;
    for (double last_range = 0;;) {
      const int64_t spikes = state.spikes;
      HEMINODE_RETURN_IF_ERROR(circuit_.Ramp(state, current, kWatchMs / 2));
      const bool growing =
          state.voltage_range > kGrowth * std::exchange(last_range, state.voltage_range) + 1e-9;
      if (state.spikes > spikes) {
        if (!first_spike_ms) first_spike_ms = state.time_ms - kWatchMs / 2;
        // Spikes that were already travelling up the tree do not show sustained firing.
        if (state.last_spike_ms - *first_spike_ms > kWatchMs + conduction_ms_) return true;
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
      HEMINODE_ASSIGN_OR_RETURN(const bool fires, FiresAt(next, Moved(state.current, step)));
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
                              FiresAt(state, state.current, kConfirmingWatchMs));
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

  NoiselessCircuit circuit_;
  double ceiling_;
  double conduction_ms_;
};

}  // namespace

absl::StatusOr<Threshold> SearchFiring(const Circuit& circuit, const Membrane& membrane,
                                       const Detection& detection, double rest_lost,
                                       const std::function<bool()>& keep_going) {
  return FiringSearch(circuit, membrane, detection, keep_going).Run(rest_lost);
}

double ExpectedSearchCoreSeconds(const Circuit& circuit, const Membrane& membrane,
                                 const Detection& detection) {
  constexpr double kTypicalWatches = 20;
  return NoiselessCircuit::ExpectedCoreSeconds(
      circuit, membrane, detection,
      kTypicalWatches * (kRampMs + kWatchMs + ConductionMs(circuit, membrane)));
}

}  // namespace heminode::internal
