// For a small disturbance proportional to exp(λt), each compartment has an admittance. Eliminating
// the compartments from the leaves up leaves one pivot each, and the eigenvalues of the Jacobian
// are the zeros of the pivots' product. By Nyquist's criterion, no eigenvalue is unstable exactly
// when that product does not wind around 0 as λ moves up the imaginary axis.

#include "heminode/model/stability.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

namespace heminode::internal {
namespace {

constexpr double kTestSpacingMv =
    0.25;  // The most that any voltage moves between two tests of rest.

// A steady state, with the gates settled.
struct Rest {
  double current = 0;            // µA/cm²
  std::vector<double> voltages;  // mV
};

// A gate's share of a node's admittance is gain / (λ + rate).
struct GateResponse {
  double gain = 0;  // mS/cm² per ms
  double rate = 0;  // 1/ms
};

struct LinearNode {
  double conductance = 0;  // With the gates frozen, mS/cm².
  GateResponse m;
  GateResponse h;

  double SlopeConductance() const { return conductance + m.gain / m.rate + h.gain / h.rate; }
};

LinearNode Linearize(const Membrane& membrane, double v) {
  const auto respond = [v](const auto& rates_at, const GateRates& rates, double current_per_gate) {
    constexpr double kHalfStepMv = 1e-4;
    const double slope =
        (rates_at(v + kHalfStepMv).Steady() - rates_at(v - kHalfStepMv).Steady()) / kHalfStepMv / 2;
    const double rate = rates.alpha + rates.beta;
    return GateResponse{.gain = current_per_gate * slope * rate, .rate = rate};
  };
  const auto m_rates_at = [&membrane](double at) { return ActivationRates(membrane, at); };
  const GateRates m_rates = m_rates_at(v);
  const GateRates h_rates = InactivationRates(v);
  const double m = m_rates.Steady();
  const double h = h_rates.Steady();
  const double drive = membrane.g_na * (v - membrane.v_na);
  return {.conductance = membrane.g_leak + membrane.g_na * m * m * m * h,
          .m = respond(m_rates_at, m_rates, drive * 3 * m * m * h),
          .h = respond(InactivationRates, h_rates, drive * m * m * m)};
}

// The voltages at which `currents` flow out through the links and through each compartment's
// `conductances`. Absent unless that system is positive definite, as it is at any stable rest.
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

// Written out, because std::complex division is rounded differently on different platforms.
struct Phasor {
  double re = 0;
  double im = 0;
};

class RestTester {
 public:
  RestTester(const Circuit& circuit, const Membrane& membrane,
             const std::function<bool()>& keep_going)
      : compartments_(circuit.compartments), membrane_(membrane), keep_going_(keep_going) {}

  bool cancelled() const { return cancelled_; }

  // The rest at `current` that is reached from `voltages`, if there is one and it is stable.
  std::optional<Rest> StableRest(double current, std::vector<double> voltages) {
    if (!Settle(current, voltages) || Windings() != 0 || cancelled_) return std::nullopt;
    return Rest{current, std::move(voltages)};
  }

 private:
  // Newton's method, in steps too short to jump across a fold bifurcation. Leaves `nodes_`
  // linearised at the result.
  bool Settle(double current, std::vector<double>& voltages) {
    const size_t count = compartments_.size();
    nodes_.resize(count);
    for (int iteration = 0; iteration < 300 && Proceed(50); ++iteration) {
      std::vector<double> conductances(count);
      std::vector<double> excess(count);
      for (size_t i = 0; i < count; ++i) {
        const Compartment& compartment = compartments_[i];
        nodes_[i] = Linearize(membrane_, voltages[i]);
        conductances[i] = compartment.weight * nodes_[i].SlopeConductance();
        // Solving for the voltages, not their change, avoids cancellation with strong links.
        excess[i] = current * compartment.current + conductances[i] * voltages[i] -
                    compartment.weight * SteadyCurrent(membrane_, voltages[i]);
      }
      const auto next = SolveTree(compartments_, std::move(conductances), std::move(excess));
      if (!next) return false;
      double change = 0;
      for (size_t i = 0; i < count; ++i) {
        change = std::max(change, std::abs((*next)[i] - voltages[i]));
      }
      if (change < 1e-9) return true;
      const double share = std::min(1.0, 4 * kTestSpacingMv / change);
      for (size_t i = 0; i < count; ++i) voltages[i] += share * ((*next)[i] - voltages[i]);
    }
    return false;
  }

  // At λ = iω.
  std::vector<Phasor> Pivots(double omega) const {
    std::vector<Phasor> pivots(compartments_.size());
    for (size_t i = compartments_.size(); i-- > 0;) {
      const Compartment& compartment = compartments_[i];
      const LinearNode& node = nodes_[i];
      const double m = node.m.gain / (node.m.rate * node.m.rate + omega * omega);
      const double h = node.h.gain / (node.h.rate * node.h.rate + omega * omega);
      const Phasor load = {
          pivots[i].re +
              compartment.weight * (node.conductance + m * node.m.rate + h * node.h.rate),
          pivots[i].im + compartment.weight * omega * (membrane_.capacitance - m - h)};
      const Phasor pivot = pivots[i] = {load.re + compartment.link, load.im};
      if (i == 0) break;
      // The parent sees the link and the load in series.
      const double factor = compartment.link / (pivot.re * pivot.re + pivot.im * pivot.im);
      pivots[compartment.parent].re += factor * (load.re * pivot.re + load.im * pivot.im);
      pivots[compartment.parent].im += factor * load.im * compartment.link;
    }
    return pivots;
  }

  // The pivots' net crossings of the negative real axis. All start out positive.
  int Windings() {
    // Above `top` every node's admittance is capacitive, so every pivot stays in the upper
    // half-plane.
    double top = 0;
    for (const LinearNode& node : nodes_) {
      top = std::max(top, std::max(node.m.gain, 0.0) + std::max(node.h.gain, 0.0));
    }
    top = std::sqrt(top / membrane_.capacitance);
    std::vector<double> pending;  // Frequencies still to visit, the lowest last.
    for (double omega = top; pending.size() < 10; omega /= 2) pending.push_back(omega);

    int windings = 0;
    double omega = 0;
    std::vector<Phasor> from = Pivots(0);
    while (!pending.empty() && Proceed(1)) {
      std::vector<Phasor> to = Pivots(pending.back());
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
        windings += crossings;
        omega = pending.back();
        from = std::move(to);
        pending.pop_back();
      } else {
        pending.push_back((omega + pending.back()) / 2);
      }
    }
    return windings;
  }

  // Counts `passes` over the tree, and asks whether to go on about once a millisecond.
  bool Proceed(size_t passes) {
    work_ += passes * compartments_.size();
    if (work_ > 100'000 && !cancelled_) {
      work_ = 0;
      cancelled_ = !keep_going_();
    }
    return !cancelled_;
  }

  std::span<const Compartment> compartments_;
  const Membrane& membrane_;
  const std::function<bool()>& keep_going_;
  std::vector<LinearNode> nodes_;
  size_t work_ = 0;
  bool cancelled_ = false;
};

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

absl::StatusOr<std::optional<double>> RestLostAt(const Circuit& circuit, const Membrane& membrane,
                                                 const std::function<bool()>& keep_going) {
  RestTester tester(circuit, membrane, keep_going);
  const double ceiling = CurrentCeiling(circuit, membrane);
  const double spacing = kTestSpacingMv / PassiveGain(circuit, membrane);
  const size_t count = circuit.compartments.size();

  std::optional<Rest> rest = tester.StableRest(0, std::vector(count, RestingVoltage(membrane)));
  // A membrane that fires without input has a negative threshold, so start from a current that
  // keeps it silent.
  for (int32_t steps = 1; !rest && steps * spacing <= ceiling; steps *= 2) {
    const std::vector<double> low(count, membrane.v_leak - steps * kTestSpacingMv);
    rest = tester.StableRest(-steps * spacing, low);
  }

  // Step up to the first current without a stable rest, then bisect.
  bool bracketed = false;
  for (double step = spacing; rest && step > 1e-8 * spacing;) {
    if (rest->current > ceiling) return std::nullopt;
    if (std::optional<Rest> next = tester.StableRest(rest->current + step, rest->voltages)) {
      rest = std::move(next);
    } else {
      bracketed = true;
    }
    if (bracketed) step /= 2;
  }
  if (tester.cancelled()) return absl::CancelledError("the threshold search was cancelled");
  if (!rest) {
    return absl::FailedPreconditionError(
        "the tree has no stable rest to start from, even under a negative current, so it has no "
        "onset; check the membrane's constants");
  }
  return rest->current;
}

}  // namespace heminode::internal
