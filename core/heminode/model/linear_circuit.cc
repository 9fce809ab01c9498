#include "heminode/model/linear_circuit.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace heminode::internal {
namespace {

constexpr double kLongestNewtonStepMv = 1;

LinearNode Linearize(const Membrane& membrane, double v) {
  const auto respond = [v](const auto& rates_at, const GateRates& rates, double current_per_gate) {
    constexpr double kHalfStepMv = 1e-4;
    const double slope =
        (rates_at(v + kHalfStepMv).Steady() - rates_at(v - kHalfStepMv).Steady()) / kHalfStepMv / 2;
    const double rate = rates.alpha + rates.beta;
    return GateResponse{.gain = current_per_gate * slope * rate, .rate = rate, .slope = slope};
  };
  const auto m_rates_at = [&membrane](double at) { return ActivationRates(membrane, at); };
  const GateRates m_rates = m_rates_at(v);
  const GateRates h_rates = InactivationRates(v);
  const double m = m_rates.Steady();
  const double h = h_rates.Steady();
  const double drive = membrane.g_na * (v - membrane.v_na);
  const double sodium = membrane.g_na * m * m * m * h;
  return {.current = sodium * (v - membrane.v_na) + membrane.g_leak * (v - membrane.v_leak),
          .conductance = membrane.g_leak + sodium,
          .m = respond(m_rates_at, m_rates, drive * 3 * m * m * h),
          .h = respond(InactivationRates, h_rates, drive * m * m * m)};
}

double SlopeConductance(const LinearNode& node) {
  return node.conductance + node.m.gain / node.m.rate + node.h.gain / node.h.rate;
}

}  // namespace

std::optional<std::vector<double>> SolveTree(std::span<const Compartment> compartments,
                                             std::vector<double> conductances,
                                             std::vector<double> currents) {
  for (size_t i = compartments.size() - 1; i > 0; --i) {
    const Compartment& compartment = compartments[i];
    const double pivot = conductances[i] + compartment.link;
    if (pivot <= 0) return std::nullopt;
    conductances[compartment.parent] += conductances[i] * compartment.link / pivot;
    currents[compartment.parent] += currents[i] * compartment.link / pivot;
  }
  if (conductances[0] <= 0) return std::nullopt;
  std::vector<double> voltages = {currents[0] / conductances[0]};
  for (size_t i = 1; i < compartments.size(); ++i) {
    const Compartment& compartment = compartments[i];
    voltages.push_back((currents[i] + compartment.link * voltages[compartment.parent]) /
                       (conductances[i] + compartment.link));
  }
  return voltages;
}

LinearCircuit::LinearCircuit(const Circuit& circuit, const Membrane& membrane,
                             const std::function<bool()>& keep_going)
    : compartments_(circuit.compartments), membrane_(membrane), keep_going_(keep_going) {}

// By Newton's method.
bool LinearCircuit::Settle(double current, std::vector<double>& voltages) {
  const size_t count = compartments_.size();
  nodes_.resize(count);
  for (int iteration = 0; iteration < 300 && Proceed(50); ++iteration) {
    std::vector<double> conductances(count);
    std::vector<double> excess(count);
    for (size_t i = 0; i < count; ++i) {
      const Compartment& compartment = compartments_[i];
      // Equal siblings are neighbours.
      const bool is_twin = i > 0 && voltages[i] == voltages[i - 1];
      nodes_[i] = is_twin ? nodes_[i - 1] : Linearize(membrane_, voltages[i]);
      conductances[i] = compartment.weight * SlopeConductance(nodes_[i]);
      // Solving for the voltages, not their change, avoids cancellation with strong links.
      excess[i] = current * compartment.current + conductances[i] * voltages[i] -
                  compartment.weight * nodes_[i].current;
    }
    const auto next = SolveTree(compartments_, std::move(conductances), std::move(excess));
    if (!next) return false;
    double change = 0;
    for (size_t i = 0; i < count; ++i) {
      change = std::max(change, std::abs((*next)[i] - voltages[i]));
    }
    if (change < 1e-9) return true;
    const double share = std::min(1.0, kLongestNewtonStepMv / change);
    for (size_t i = 0; i < count; ++i) voltages[i] += share * ((*next)[i] - voltages[i]);
  }
  return false;
}

// At λ = iω.
void LinearCircuit::FindPivots(double omega, std::vector<Phasor>& pivots) const {
  pivots.assign(compartments_.size(), {});
  for (size_t i = compartments_.size(); i-- > 0;) {
    const Compartment& compartment = compartments_[i];
    const LinearNode& node = nodes_[i];
    const double m = node.m.gain / (node.m.rate * node.m.rate + omega * omega);
    const double h = node.h.gain / (node.h.rate * node.h.rate + omega * omega);
    const Phasor load = {
        pivots[i].re + compartment.weight * (node.conductance + m * node.m.rate + h * node.h.rate),
        pivots[i].im + compartment.weight * omega * (membrane_.capacitance - m - h)};
    const Phasor pivot = pivots[i] = {load.re + compartment.link, load.im};
    if (i == 0) break;
    // The parent sees the link and the load in series.
    const double factor = compartment.link / (pivot.re * pivot.re + pivot.im * pivot.im);
    pivots[compartment.parent].re += factor * (load.re * pivot.re + load.im * pivot.im);
    pivots[compartment.parent].im += factor * load.im * compartment.link;
  }
}

// The windings are the pivots' net crossings of the negative real axis. All start out positive.
LinearCircuit::Spectrum LinearCircuit::ScanFrequencies() {
  // Above `top` every node's admittance is capacitive, so every pivot stays in the upper
  // half-plane.
  double top = 0;
  for (const LinearNode& node : nodes_) {
    top = std::max(top, std::max(node.m.gain, 0.0) + std::max(node.h.gain, 0.0));
  }
  top = std::sqrt(top / membrane_.capacitance);
  std::vector<double> pending;  // Frequencies still to visit, the lowest last.
  for (double omega = top; pending.size() < 10; omega /= 2) pending.push_back(omega);

  Spectrum spectrum;
  double narrowest = top;
  double omega = 0;
  std::vector<Phasor> from;
  std::vector<Phasor> to;
  FindPivots(0, from);
  while (!pending.empty() && Proceed(1)) {
    FindPivots(pending.back(), to);
    int crossings = 0;
    bool resolved = true;
    for (size_t i = 0; i < to.size(); ++i) {
      const double cosine = from[i].re * to[i].re + from[i].im * to[i].im;
      const double sine = from[i].re * to[i].im - from[i].im * to[i].re;
      resolved = resolved && std::abs(sine) <= cosine;
      if (from[i].im >= 0 && to[i].im < 0 && sine > 0) ++crossings;
      if (from[i].im < 0 && to[i].im >= 0 && sine < 0) --crossings;
    }
    if (resolved || pending.back() - omega <= 1e-12 * top) {
      spectrum.windings += crossings;
      if (pending.back() - omega < narrowest) {
        narrowest = pending.back() - omega;
        spectrum.resonance = omega;
      }
      omega = pending.back();
      from.swap(to);
      pending.pop_back();
    } else {
      pending.push_back((omega + pending.back()) / 2);
    }
  }
  return spectrum;
}

std::vector<Phasor> LinearCircuit::Response(double omega) const {
  std::vector<Phasor> pivots;
  FindPivots(omega, pivots);
  std::vector<Phasor> voltages(compartments_.size());  // Until they are solved for, the currents.
  for (size_t i = compartments_.size(); i-- > 0;) {
    const Compartment& compartment = compartments_[i];
    voltages[i].re += compartment.current;
    if (i == 0) break;
    Phasor& parent = voltages[compartment.parent];
    parent = parent + compartment.link * voltages[i] / pivots[i];
  }
  for (size_t i = 0; i < compartments_.size(); ++i) {
    const Compartment& compartment = compartments_[i];
    if (i > 0) voltages[i] = voltages[i] + compartment.link * voltages[compartment.parent];
    voltages[i] = voltages[i] / pivots[i];
  }
  return voltages;
}

// Counts `passes` over the tree, and asks whether to go on about once a millisecond.
bool LinearCircuit::Proceed(size_t passes) {
  work_ += passes * compartments_.size();
  if (work_ > 100'000 && !cancelled_) {
    work_ = 0;
    cancelled_ = !keep_going_();
  }
  return !cancelled_;
}

}  // namespace heminode::internal
