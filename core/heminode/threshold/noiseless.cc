#include "heminode/threshold/noiseless.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

namespace heminode::internal {
namespace {

constexpr int kLowestTabledMv = -130;
constexpr int kTabledPieces = 200;

// A smaller capacitance makes a steeper spike. A long step overshoots the spike's peak, which
// matters only to a detection level near it.
double NoiselessStepMs(const Membrane& membrane, const Detection& detection) {
  const double step_ms = std::clamp(0.02 * membrane.capacitance, 0.004, 0.04);
  return membrane.v_na - detection.spike_level < 25 ? step_ms / 4 : step_ms;
}

// Cubic pieces cannot approximate a steeper beta_m.
bool CanTabulate(const Membrane& membrane) { return membrane.beta_m_slope >= 4; }

// Without noise, siblings with equal subtrees have equal voltages, so one compartment holds them.
std::vector<Compartment> MergeEqualSiblings(const std::vector<Compartment>& compartments) {
  std::map<std::vector<double>, int32_t> kind_by_traits;
  std::vector<int32_t> kinds(compartments.size());
  std::vector<std::vector<double>> traits(compartments.size());  // The children's kinds come first.
  for (size_t i = compartments.size(); i-- > 0;) {
    const Compartment& compartment = compartments[i];
    traits[i].insert(traits[i].end(), {compartment.weight, compartment.link, compartment.current});
    kinds[i] =
        kind_by_traits.try_emplace(std::move(traits[i]), kind_by_traits.size()).first->second;
    if (i > 0) traits[compartment.parent].push_back(kinds[i]);
  }

  std::vector<Compartment> merged;
  std::map<std::pair<int32_t, int32_t>, int32_t> place_by_parent_and_kind;
  std::vector<int32_t> places(compartments.size());
  for (size_t i = 0; i < compartments.size(); ++i) {
    const int32_t parent = i == 0 ? -1 : places[compartments[i].parent];
    const auto [place, fresh] =
        place_by_parent_and_kind.try_emplace({parent, kinds[i]}, merged.size());
    if (fresh) merged.push_back({.parent = parent, .weight = 0});
    Compartment& twins = merged[places[i] = place->second];
    twins.weight += compartments[i].weight;
    twins.link += compartments[i].link;
    twins.current += compartments[i].current;
  }
  return merged;
}

}  // namespace

NoiselessCircuit::NoiselessCircuit(const Circuit& circuit, const Membrane& membrane,
                                   const Detection& detection,
                                   const std::function<bool()>& keep_going)
    : compartments_(MergeEqualSiblings(circuit.compartments)),
      membrane_(membrane),
      detection_(detection),
      dt_ms_(NoiselessStepMs(membrane, detection)),
      keep_going_(keep_going),
      pieces_(CanTabulate(membrane) ? kTabledPieces : 0),
      diagonals_(compartments_.size()),
      inflows_(compartments_.size()) {
  for (int piece = 0; piece < std::ssize(pieces_); ++piece) {
    // Interpolates at four evenly spaced points, including the ends, so that the pieces meet.
    std::array<GateFactors, 4> at;
    for (int i = 0; i < 4; ++i) {
      at[i] = ExactGateFactors(membrane, dt_ms_, kLowestTabledMv + piece + i / 3.0);
    }
    for (int f = 0; f < kGateFactors; ++f) {
      const double first = at[1][f] - at[0][f];
      const double second = at[2][f] - at[1][f] - first;
      const double third = at[3][f] - at[0][f] - 3 * (first + second);
      pieces_[piece][0][f] = at[0][f];
      pieces_[piece][1][f] = 3 * first - 1.5 * second + third;
      pieces_[piece][2][f] = 4.5 * (second - third);
      pieces_[piece][3][f] = 4.5 * third;
    }
  }
}

NoiselessCircuit::State NoiselessCircuit::Start() const {
  const double v = RestingVoltage(membrane_);
  const Node rest = {v, ActivationRates(membrane_, v).Steady(), InactivationRates(v).Steady()};
  return {.nodes = std::vector(compartments_.size(), rest), .armed = v < detection_.spike_level};
}

inline GateFactors NoiselessCircuit::FactorsAt(double v) const {
  const double place = v - kLowestTabledMv;
  if (!(place >= 0 && place < kTabledPieces) || pieces_.empty()) [[unlikely]] {
    return ExactGateFactors(membrane_, dt_ms_, v);
  }
  const auto whole = static_cast<int>(place);
  const Piece& piece = pieces_[whole];
  const double x = place - whole;
  GateFactors factors;
#pragma GCC unroll 4
  for (int f = 0; f < kGateFactors; ++f) {
    factors[f] = (piece[0][f] + x * piece[1][f]) + x * x * (piece[2][f] + x * piece[3][f]);
  }
  return factors;
}

// Solves (diagonal + link) x = inflow + link * (the parent's x) for the mid-step voltages x.
void NoiselessCircuit::Step(State& state) {
  const size_t count = compartments_.size();
  const double inertia = 2 * membrane_.capacitance / dt_ms_;
  const double passive = inertia + membrane_.g_leak;
  const double leak_inflow = membrane_.g_leak * membrane_.v_leak;
  for (size_t i = 0; i < count; ++i) {
    Node& node = state.nodes[i];
    const GateFactors factors = FactorsAt(node.v);
    const double m = node.m = factors[kGainM] + factors[kKeepM] * node.m;
    const double h = node.h = factors[kGainH] + factors[kKeepH] * node.h;
    const double sodium = (m * m) * (m * (membrane_.g_na * h));
    diagonals_[i] = compartments_[i].weight * (passive + sodium);
    inflows_[i] =
        compartments_[i].weight * (inertia * node.v + leak_inflow + sodium * membrane_.v_na) +
        compartments_[i].current * state.current;
  }
  // Afterwards x = inflow + diagonal * (the parent's x), so back substitution needs no division.
  for (size_t i = count - 1; i > 0; --i) {
    const Compartment& compartment = compartments_[i];
    const double resistance = 1 / (diagonals_[i] + compartment.link);
    diagonals_[compartment.parent] += compartment.link * diagonals_[i] * resistance;
    inflows_[compartment.parent] += compartment.link * inflows_[i] * resistance;
    diagonals_[i] = compartment.link * resistance;
    inflows_[i] *= resistance;
  }
  inflows_[0] /= diagonals_[0];
  for (size_t i = 0; i < count; ++i) {
    if (i > 0) inflows_[i] += diagonals_[i] * inflows_[compartments_[i].parent];
    state.nodes[i].v = 2 * inflows_[i] - state.nodes[i].v;
  }
}

absl::Status NoiselessCircuit::Ramp(State& state, double target, double duration_ms) {
  const auto steps = static_cast<int64_t>(std::ceil(duration_ms / dt_ms_));
  const double rise = (target - state.current) / steps;
  double low = state.nodes[0].v;
  double high = low;
  for (int64_t left = steps; left-- > 0;) {
    state.current = target - rise * left;
    state.time_ms += dt_ms_;
    Step(state);
    const double root = state.nodes[0].v;
    low = std::min(low, root);
    high = std::max(high, root);
    if (state.armed && root >= detection_.spike_level) {
      state.armed = false;
      ++state.spikes;
      state.last_spike_ms = state.time_ms;
    }
    if (root < detection_.rearm_level) state.armed = true;
    work_ += compartments_.size();
    if (work_ > 50'000) {
      work_ = 0;
      if (!keep_going_()) return absl::CancelledError("the threshold search was cancelled");
    }
  }
  state.voltage_range = high - low;
  return absl::OkStatus();
}

double NoiselessCircuit::ExpectedCoreSeconds(const Circuit& circuit, const Membrane& membrane,
                                             const Detection& detection, double duration_ms) {
  const double seconds_a_step = CanTabulate(membrane) ? 1.5e-8 : 1.5e-7;  // For one compartment.
  return duration_ms / NoiselessStepMs(membrane, detection) * seconds_a_step *
         (std::ssize(circuit.compartments) + 4);
}

}  // namespace heminode::internal
