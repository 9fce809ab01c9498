#ifndef HEMINODE_MODEL_LINEAR_CIRCUIT_H_
#define HEMINODE_MODEL_LINEAR_CIRCUIT_H_

// For a small disturbance proportional to exp(λt), each compartment has an admittance. Eliminating
// the compartments from the leaves up leaves one pivot each, and the eigenvalues of the Jacobian
// are the zeros of the pivots' product. By Nyquist's criterion, no eigenvalue is unstable exactly
// when that product does not wind around 0 as λ moves up the imaginary axis.

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "heminode/model/circuit.h"
#include "heminode/model/membrane.h"

namespace heminode::internal {

// Written out, because std::complex division is rounded differently on different platforms.
struct Phasor {
  double re = 0;
  double im = 0;

  double Norm() const { return re * re + im * im; }
  friend Phasor operator+(Phasor a, Phasor b) { return {a.re + b.re, a.im + b.im}; }
  friend Phasor operator*(double a, Phasor b) { return {a * b.re, a * b.im}; }
  friend Phasor operator/(Phasor a, Phasor b) {
    return (1 / b.Norm()) * Phasor{a.re * b.re + a.im * b.im, a.im * b.re - a.re * b.im};
  }
};

// A gate's share of a node's admittance is gain / (λ + rate).
struct GateResponse {
  double gain = 0;   // mS/cm² per ms
  double rate = 0;   // 1/ms
  double slope = 0;  // Of the gate's steady value, 1/mV.
};

struct LinearNode {
  double current = 0;      // The steady ionic current, µA/cm².
  double conductance = 0;  // With the gates frozen, mS/cm².
  GateResponse m;
  GateResponse h;
};

// The voltages at which `currents` flow out through the links and through each compartment's
// `conductances`. Absent unless that system is positive definite, as it is at any stable rest.
std::optional<std::vector<double>> SolveTree(std::span<const Compartment> compartments,
                                             std::vector<double> conductances,
                                             std::vector<double> currents);

// A circuit, linearised at a steady state. Its arguments must outlive it.
class LinearCircuit {
 public:
  struct Spectrum {
    int windings = 0;  // 0 if the steady state is stable.
    // Where the pivots turn fastest, in radians per ms. If an eigenvalue is almost on the imaginary
    // axis, this is its frequency.
    double resonance = 0;
  };

  LinearCircuit(const Circuit& circuit, const Membrane& membrane,
                const std::function<bool()>& keep_going);

  // Once `keep_going` has returned false, no result means anything.
  bool cancelled() const { return cancelled_; }

  // Moves `voltages` to the steady state at `current`, in steps too short to jump across a fold
  // bifurcation. False if there is none nearby. The functions below describe that state.
  bool Settle(double current, std::vector<double>& voltages);

  const std::vector<LinearNode>& nodes() const { return nodes_; }
  Spectrum ScanFrequencies();
  // The voltages that a leaf current of exp(iωt) causes.
  std::vector<Phasor> Response(double omega) const;

 private:
  void FindPivots(double omega, std::vector<Phasor>& pivots) const;
  bool Proceed(size_t passes);

  std::span<const Compartment> compartments_;
  const Membrane& membrane_;
  const std::function<bool()>& keep_going_;
  std::vector<LinearNode> nodes_;
  size_t work_ = 0;
  bool cancelled_ = false;
};

}  // namespace heminode::internal

#endif  // HEMINODE_MODEL_LINEAR_CIRCUIT_H_
