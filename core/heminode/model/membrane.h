#ifndef HEMINODE_MODEL_MEMBRANE_H_
#define HEMINODE_MODEL_MEMBRANE_H_

namespace heminode {

// The constants of a node's membrane.
struct Membrane {
  double capacitance = 2;      // µF/cm²
  double g_na = 1100;          // mS/cm²
  double v_na = 50;            // mV
  double g_leak = 20;          // mS/cm²
  double v_leak = -80;         // mV
  double beta_m_slope = 9.16;  // mV

  friend bool operator==(const Membrane&, const Membrane&) = default;
};

// A gate x obeys dx/dt = alpha (1 - x) - beta x.
struct GateRates {
  double alpha = 0;  // 1/ms
  double beta = 0;   // 1/ms

  double Steady() const { return alpha / (alpha + beta); }
};

// The sodium gates m and h. Both are finite and smooth at every voltage `v` (mV).
GateRates ActivationRates(const Membrane& membrane, double v);
GateRates InactivationRates(double v);

// The outward current (µA/cm²) with both gates settled at `v`.
double SteadyCurrent(const Membrane& membrane, double v);

// The lowest voltage (mV) at which a node without input is at rest.
double RestingVoltage(const Membrane& membrane);

}  // namespace heminode

#endif  // HEMINODE_MODEL_MEMBRANE_H_
