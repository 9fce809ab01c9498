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
std::vector<Compartment> MergeEqualSiblings(const std::vector<Compartment>& compartments,
                                            std::vector<int32_t>& places) {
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
  places.resize(compartments.size());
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
    : compartments_(MergeEqualSiblings(circuit.compartments, places_)),
      membrane_(membrane),
      detection_(detection),
      dt_ms_(NoiselessStepMs(membrane, detection)),
      keep_going_(keep_going),
      pieces_(CanTabulate(membrane) ? kTabledPieces : 0),
      tabled_mv_(static_cast<double>(pieces_.size())),
      rows_(compartments_.size()) {
  for (int piece = 0; piece < std::ssize(pieces_); ++piece) {
    // Interpolates at four evenly spaced points, including the ends, so that the pieces meet.
    std::array<Factors, 4> at;
    for (int i = 0; i < 4; ++i) at[i] = ExactFactors(kLowestTabledMv + piece + i / 3.0);
    for (const auto f : {&Factors::gain, &Factors::keep}) {
      const Gates first = at[1].*f - at[0].*f;
      const Gates second = at[2].*f - at[1].*f - first;
      const Gates third = at[3].*f - at[0].*f - 3 * (first + second);
      pieces_[piece][0].*f = at[0].*f;
      pieces_[piece][1].*f = 3 * first - 1.5 * second + third;
      pieces_[piece][2].*f = 4.5 * (second - third);
      pieces_[piece][3].*f = 4.5 * third;
    }
  }
}

NoiselessCircuit::State NoiselessCircuit::Start() const {
  const double v = RestingVoltage(membrane_);
  return {.nodes = std::vector(compartments_.size(), SteadyNode(membrane_, v)),
          .armed = v < detection_.spike_level};
}

NoiselessCircuit::State NoiselessCircuit::Oscillating(const Oscillation& oscillation,
                                                      double amplitude_mv, double current) const {
  State state = {.nodes = std::vector<NodeState>(compartments_.size()),
                 .current = current,
                 .watched = places_[oscillation.largest]};
  for (size_t i = 0; i < places_.size(); ++i) {
    const NodeState& rest = oscillation.rest[i];
    const NodeState& swing = oscillation.swing[i];
    state.nodes[places_[i]] = {rest.v + amplitude_mv * swing.v, rest.m + amplitude_mv * swing.m,
                               rest.h + amplitude_mv * swing.h};
  }
  state.armed = state.nodes[0].v < detection_.spike_level;
  return state;
}

inline NoiselessCircuit::Factors NoiselessCircuit::FactorsAt(double v) const {
  const double place = v - kLowestTabledMv;
  if (!(place >= 0 && place < tabled_mv_)) [[unlikely]]
    return ExactFactors(v);
  const auto whole = static_cast<int>(place);
  const Piece& p = pieces_[whole];
  const double x = place - whole;
  return {(p[0].gain + x * p[1].gain) + x * x * (p[2].gain + x * p[3].gain),
          (p[0].keep + x * p[1].keep) + x * x * (p[2].keep + x * p[3].keep)};
}

NoiselessCircuit::Factors NoiselessCircuit::ExactFactors(double v) const {
  const GateFactors exact = ExactGateFactors(membrane_, dt_ms_, v);
  return {Gates{exact[kGainM], exact[kGainH]}, Gates{exact[kKeepM], exact[kKeepH]}};
}

// Solves (diagonal + link) x = inflow + link * (the parent's x) for the mid-step voltages x.
void NoiselessCircuit::Step(State& state) {
  const double inertia = 2 * membrane_.capacitance / dt_ms_;
  const double passive = inertia + membrane_.g_leak;
  const double leak_inflow = membrane_.g_leak * membrane_.v_leak;
  const double g_na = membrane_.g_na;
  const double v_na = membrane_.v_na;
  const double current = state.current;
  const size_t count = compartments_.size();
  // Two short loops overlap their iterations better than one long one.
  for (NodeState& node : state.nodes) {
    const auto [gain, keep] = FactorsAt(node.v);
    const Gates gates = gain + keep * Gates{node.m, node.h};
    node.m = gates[0];
    node.h = gates[1];
  }
  for (size_t i = 0; i < count; ++i) {
    const auto [v, m, h] = state.nodes[i];
    const double sodium = (m * m) * (m * (g_na * h));
    const Compartment& compartment = compartments_[i];
    rows_[i] =
        compartment.weight * Row{passive + sodium, inertia * v + leak_inflow + sodium * v_na} +
        Row{0, compartment.current * current};
  }
  // Afterwards x = inflow + diagonal * (the parent's x), so back substitution needs no division.
  for (size_t i = count - 1; i > 0; --i) {
    const Compartment& compartment = compartments_[i];
    const Row row = rows_[i];
    const double resistance = 1 / (row[0] + compartment.link);
    rows_[compartment.parent] += compartment.link * row * resistance;
    rows_[i] = Row{compartment.link, row[1]} * resistance;
  }
  double x = rows_[0][1] /= rows_[0][0];
  state.nodes[0].v = 2 * x - state.nodes[0].v;
  for (size_t i = 1; i < count; ++i) {
    x = rows_[i][1] += rows_[i][0] * rows_[compartments_[i].parent][1];
    state.nodes[i].v = 2 * x - state.nodes[i].v;
  }
}

absl::Status NoiselessCircuit::Ramp(State& state, double target, double duration_ms) {
  return Advance(state, target, duration_ms, kNever);
}

absl::Status NoiselessCircuit::Hold(State& state, double duration_ms, double enough_ms) {
  return Advance(state, state.current, duration_ms, enough_ms);
}

absl::Status NoiselessCircuit::Advance(State& state, double target, double duration_ms,
                                       double enough_ms) {
  const auto steps = static_cast<int64_t>(std::ceil(duration_ms / dt_ms_));
  const double rise = (target - state.current) / steps;
  double low = state.nodes[state.watched].v;
  double high = low;
  for (int64_t left = steps; left-- > 0;) {
    state.current = target - rise * left;
    state.time_ms += dt_ms_;
    Step(state);
    low = std::min(low, state.nodes[state.watched].v);
    high = std::max(high, state.nodes[state.watched].v);
    const double root = state.nodes[0].v;
    if (state.armed && root >= detection_.spike_level) {
      state.armed = false;
      ++state.spikes;
      state.last_interval_ms = state.time_ms - std::exchange(state.last_spike_ms, state.time_ms);
      if (state.time_ms > enough_ms) break;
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
  std::vector<int32_t> places;
  const auto count = std::ssize(MergeEqualSiblings(circuit.compartments, places));
  return duration_ms / NoiselessStepMs(membrane, detection) * seconds_a_step * (count + 3);
}

}  // namespace heminode::internal
