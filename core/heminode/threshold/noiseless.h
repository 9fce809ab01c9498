#ifndef HEMINODE_THRESHOLD_NOISELESS_H_
#define HEMINODE_THRESHOLD_NOISELESS_H_

#include <array>
#include <cstdint>
#include <functional>
#include <vector>

#include "absl/status/status.h"
#include "heminode/kernel/gate_table.h"
#include "heminode/model/circuit.h"
#include "heminode/model/parameters.h"

namespace heminode::internal {

// The fast method's scheme without noise, in double precision and with a finer gate table. Noise
// averages out the errors of the vector kernel's table, but at a steady voltage they would move the
// thresholds by 0.3%.
class NoiselessCircuit {
 public:
  struct Node {
    double v = 0;
    double m = 0;
    double h = 0;
  };

  // Copy a state to return to it later.
  struct State {
    std::vector<Node> nodes;
    double current = 0;  // Into each leaf.
    double time_ms = 0;
    bool armed = true;
    int64_t spikes = 0;  // At the root.
    double last_spike_ms = 0;
    double voltage_range = 0;  // The range of the root's voltage in the last ramp, mV.
  };

  // `circuit` is made for a leaf current of 1. `keep_going` must be callable, and outlive this.
  NoiselessCircuit(const Circuit& circuit, const Membrane& membrane, const Detection& detection,
                   const std::function<bool()>& keep_going);

  // The resting state without input.
  State Start() const;
  // Moves the current linearly to `target`.
  absl::Status Ramp(State& state, double target, double duration_ms);

  static double ExpectedCoreSeconds(const Circuit& circuit, const Membrane& membrane,
                                    const Detection& detection, double duration_ms);

 private:
  // Each factor as a cubic in the distance from a whole number of mV, lowest power first.
  using Piece = std::array<GateFactors, 4>;

  GateFactors FactorsAt(double v) const;
  void Step(State& state);

  std::vector<Compartment> compartments_;
  Membrane membrane_;
  Detection detection_;
  double dt_ms_;
  const std::function<bool()>& keep_going_;
  std::vector<Piece> pieces_;
  size_t work_ = 0;
  // Scratch, for each compartment.
  std::vector<double> diagonals_;
  std::vector<double> inflows_;
};

}  // namespace heminode::internal

#endif  // HEMINODE_THRESHOLD_NOISELESS_H_
