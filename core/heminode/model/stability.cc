#include "heminode/model/stability.h"

#include <algorithm>
#include <numbers>
#include <utility>

#include "heminode/model/linear_circuit.h"
#include "heminode/status_macros.h"

namespace heminode::internal {
namespace {

// The most that any voltage moves between two tests of rest.
constexpr double kTestSpacingMv = 0.25;

absl::Status Cancelled() { return absl::CancelledError("the threshold search was cancelled"); }

// The rest at `current` that is reached from `voltages`, if there is one and it is stable.
std::optional<Rest> StableRest(LinearCircuit& linear, double current,
                               std::vector<double> voltages) {
  if (!linear.Settle(current, voltages) || linear.ScanFrequencies().windings != 0 ||
      linear.cancelled()) {
    return std::nullopt;
  }
  return Rest{current, std::move(voltages)};
}

// The most that a leaf current of 1 raises any voltage (mV), through the leak alone.
double PassiveGain(const Circuit& circuit, const Membrane& membrane) {
  std::vector<double> conductances;
  std::vector<double> currents;
  for (const Compartment& compartment : circuit.compartments) {
    conductances.push_back(compartment.weight * membrane.g_leak);
    currents.push_back(compartment.current);
  }
  return std::ranges::max(*SolveTree(circuit.compartments, conductances, currents));
}

}  // namespace

double CurrentCeiling(const Circuit& circuit, const Membrane& membrane) {
  return (membrane.v_na - membrane.v_leak) / PassiveGain(circuit, membrane);
}

absl::StatusOr<std::optional<Rest>> LastStableRest(const Circuit& circuit, const Membrane& membrane,
                                                   const std::function<bool()>& keep_going) {
  LinearCircuit linear(circuit, membrane, keep_going);
  const double ceiling = CurrentCeiling(circuit, membrane);
  const double spacing = kTestSpacingMv / PassiveGain(circuit, membrane);
  const size_t count = circuit.compartments.size();

  std::optional<Rest> rest = StableRest(linear, 0, std::vector(count, RestingVoltage(membrane)));
  // A membrane that fires without input has a negative threshold, so start from a current that
  // keeps it silent.
  for (int32_t steps = 1; !rest && steps * spacing <= ceiling; steps *= 2) {
    const std::vector<double> low(count, membrane.v_leak - steps * kTestSpacingMv);
    rest = StableRest(linear, -steps * spacing, low);
  }

  // Step up to the first current without a stable rest, then bisect.
  bool bracketed = false;
  for (double step = spacing; rest && step > 1e-8 * spacing;) {
    if (rest->current > ceiling) return std::nullopt;
    if (std::optional<Rest> next = StableRest(linear, rest->current + step, rest->voltages)) {
      rest = std::move(next);
    } else {
      bracketed = true;
    }
    if (bracketed) step /= 2;
  }
  if (linear.cancelled()) return Cancelled();
  if (!rest) {
    return absl::FailedPreconditionError(
        "the tree has no stable rest to start from, even under a negative current, so it has no "
        "onset; check the membrane's constants");
  }
  return rest;
}

absl::StatusOr<std::optional<double>> RestLostAt(const Circuit& circuit, const Membrane& membrane,
                                                 const std::function<bool()>& keep_going) {
  HEMINODE_ASSIGN_OR_RETURN(const std::optional<Rest> rest,
                            LastStableRest(circuit, membrane, keep_going));
  return rest ? std::optional(rest->current) : std::nullopt;
}

absl::StatusOr<std::optional<Oscillation>> OscillationAt(double current, Rest last_stable,
                                                         const Circuit& circuit,
                                                         const Membrane& membrane,
                                                         const std::function<bool()>& keep_going) {
  LinearCircuit linear(circuit, membrane, keep_going);
  std::vector<double>& voltages = last_stable.voltages;
  const bool settles = linear.Settle(last_stable.current, voltages);
  const double omega = settles ? linear.ScanFrequencies().resonance : 0;
  // So near its resonance, the circuit responds to any input with that one mode.
  const std::vector<Phasor> mode = omega > 0 ? linear.Response(omega) : std::vector<Phasor>();
  const bool oscillates = !mode.empty() && linear.Settle(current, voltages);
  if (linear.cancelled()) return Cancelled();
  if (!oscillates) return std::nullopt;

  const auto largest = std::ranges::max_element(mode, {}, &Phasor::Norm);
  Oscillation oscillation = {.period_ms = 2 * std::numbers::pi / omega,
                             .largest = static_cast<int32_t>(largest - mode.begin())};
  for (size_t i = 0; i < mode.size(); ++i) {
    const double v = voltages[i];
    const Phasor swing = mode[i] / *largest;
    const auto swing_of = [&](const GateResponse& gate) {
      return (gate.slope * gate.rate * swing / Phasor{gate.rate, omega}).im;
    };
    oscillation.rest.push_back(SteadyNode(membrane, v));
    oscillation.swing.push_back(
        {swing.im, swing_of(linear.nodes()[i].m), swing_of(linear.nodes()[i].h)});
  }
  return oscillation;
}

NodeState SteadyNode(const Membrane& membrane, double v) {
  return {v, ActivationRates(membrane, v).Steady(), InactivationRates(v).Steady()};
}

}  // namespace heminode::internal
