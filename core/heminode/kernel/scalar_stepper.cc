#include "heminode/kernel/scalar_stepper.h"

#include <algorithm>
#include <cmath>

#include "heminode/kernel/gate_table.h"
#include "heminode/kernel/staggered.h"

namespace heminode::internal {

ScalarStepper::ScalarStepper(const Circuit& circuit, const Scheme& scheme,
                             std::span<const uint64_t> seeds, const StimulusRows* stimulus)
    : compartments_(circuit.compartments),
      gains_(circuit.gains),
      scheme_(scheme),
      stimulus_(stimulus),
      inflow_(compartments_.size()),
      conductance_(compartments_.size()),
      second_half_(compartments_.size()) {
  const double v = RestingVoltage(scheme.membrane);
  const double m = ActivationRates(scheme.membrane, v).Steady();
  const Node rest = {v, m, m, InactivationRates(v).Steady()};
  for (const uint64_t seed : seeds) {
    trials_.push_back({std::vector<Node>(compartments_.size(), rest), Random(seed)});
  }
}

double ScalarStepper::DrawInput(size_t i, double stimulus, Trial& trial) const {
  const Compartment& compartment = compartments_[i];
  const double mean = compartment.current + (gains_.empty() ? 0 : gains_[i] * stimulus);
  if (compartment.noise == 0) return mean;
  return mean + std::sqrt(2 * compartment.noise / scheme_.dt_ms) * trial.random.Gaussian();
}

// Euler-Maruyama, as in the paper.
void ScalarStepper::EulerStep(double stimulus, Trial& trial) {
  const Membrane& membrane = scheme_.membrane;
  const double dt = scheme_.dt_ms;
  std::vector<Node>& nodes = trial.nodes;
  for (size_t i = 0; i < nodes.size(); ++i) {
    const Compartment& compartment = compartments_[i];
    inflow_[i] = DrawInput(i, stimulus, trial);
    if (compartment.parent < 0) continue;
    const double from_parent = compartment.link * (nodes[compartment.parent].v - nodes[i].v);
    inflow_[i] += from_parent;
    inflow_[compartment.parent] -= from_parent;
  }
  for (size_t i = 0; i < nodes.size(); ++i) {
    auto& [v, m, last_m, h] = nodes[i];
    const double sodium = membrane.g_na * m * m * m * h * (v - membrane.v_na);
    const double leak = membrane.g_leak * (v - membrane.v_leak);
    const GateRates of_m = ActivationRates(membrane, v);
    const GateRates of_h = InactivationRates(v);
    v += dt / membrane.capacitance * (inflow_[i] / compartments_[i].weight - sodium - leak);
    m += dt * (of_m.alpha * (1 - m) - of_m.beta * m);
    h += dt * (of_h.alpha * (1 - h) - of_h.beta * h);
  }
}

// The gates, which are half a step ahead, relax at the present voltage. Then a backward Euler half
// step gives the voltages in the middle of the step, and extrapolating makes it Crank-Nicolson.
// staggered.h explains the two corrections.
void ScalarStepper::StaggeredStep(double stimulus, Trial& trial) {
  const Membrane& membrane = scheme_.membrane;
  const double inertia = InertiaOf(membrane, scheme_.dt_ms);
  const double damped = DampedConductanceOf(membrane, scheme_.dt_ms);
  std::vector<Node>& nodes = trial.nodes;
  for (size_t i = 0; i < nodes.size(); ++i) {
    auto& [v, m, last_m, h] = nodes[i];
    const GateFactors factors = CorrectedGateFactors(membrane, scheme_.dt_ms, v);
    const double last_change = m - last_m;
    last_m = m;
    m = factors[kGainM] + factors[kKeepM] * m;
    h = factors[kGainH] + factors[kKeepH] * h;
    const double open = m + kBendShare * (m - last_m - last_change);
    const double sodium = membrane.g_na * open * open * open * h;
    second_half_[i] = damped / std::max(sodium + membrane.g_leak, damped);
    const double weight = compartments_[i].weight;
    conductance_[i] = weight * (inertia + sodium + membrane.g_leak);
    inflow_[i] =
        weight * (inertia * v + sodium * membrane.v_na + membrane.g_leak * membrane.v_leak) +
        DrawInput(i, stimulus, trial);
  }
  for (size_t i = nodes.size() - 1; i > 0; --i) {
    const Compartment& compartment = compartments_[i];
    const double share = compartment.link / (conductance_[i] + compartment.link);
    conductance_[compartment.parent] += share * conductance_[i];
    inflow_[compartment.parent] += share * inflow_[i];
  }
  std::vector<double>& middle = inflow_;  // mV. Overwrites each inflow in turn.
  for (size_t i = 0; i < nodes.size(); ++i) {
    const Compartment& compartment = compartments_[i];
    const double pull = i == 0 ? 0 : compartment.link * middle[compartment.parent];
    middle[i] = (inflow_[i] + pull) / (conductance_[i] + compartment.link);
    nodes[i].v = middle[i] + second_half_[i] * (middle[i] - nodes[i].v);
  }
}

absl::Status ScalarStepper::Advance(int32_t steps, float* root, std::span<const int32_t> probes,
                                    float* probed) {
  const size_t row_length = RowLength(static_cast<int32_t>(trials_.size()));
  // Each step's stimulus is kept where its voltages will go.
  if (stimulus_ != nullptr) stimulus_->Fill(steps_taken_, steps, root);
  steps_taken_ += steps;
  for (int32_t step = 0; step < steps; ++step) {
    for (size_t lane = 0; lane < trials_.size(); ++lane) {
      Trial& trial = trials_[lane];
      const double stimulus = stimulus_ == nullptr ? 0 : root[step * row_length + lane];
      scheme_.method == Method::kEuler ? EulerStep(stimulus, trial)
                                       : StaggeredStep(stimulus, trial);
      for (const Node& node : trial.nodes) {
        if (!(std::abs(node.v) < kRunawayVoltage)) return RunawayError();
      }
      root[step * row_length + lane] = static_cast<float>(trial.nodes[0].v);
    }
    for (const int32_t probe : probes) *probed++ = static_cast<float>(trials_[0].nodes[probe].v);
  }
  return absl::OkStatus();
}

void ScalarStepper::Save(std::string& bytes) const {
  if (stimulus_ != nullptr) AppendBytes(bytes, steps_taken_);
  for (const Trial& trial : trials_) {
    for (const Node& node : trial.nodes) AppendBytes(bytes, node.v, node.m, node.last_m, node.h);
    trial.random.Save(bytes);
  }
}

void ScalarStepper::Load(ByteReader& reader) {
  if (stimulus_ != nullptr) reader.Read(steps_taken_);
  for (Trial& trial : trials_) {
    for (Node& node : trial.nodes) reader.Read(node.v, node.m, node.last_m, node.h);
    trial.random.Load(reader);
  }
}

}  // namespace heminode::internal
