#ifndef HEMINODE_THRESHOLD_NOISELESS_H_
#define HEMINODE_THRESHOLD_NOISELESS_H_

#include <array>
#include <cstdint>
#include <functional>
#include <limits>
#include <vector>

#include "absl/status/status.h"
#include "heminode/kernel/gate_table.h"
#include "heminode/model/circuit.h"
#include "heminode/model/parameters.h"
#include "heminode/model/stability.h"

namespace heminode::internal {

// The fast method's scheme without noise, in double precision and with a finer gate table. Noise
// averages out the errors of the vector kernel's table, but at a steady voltage they would move the
// thresholds by 0.3%.
class NoiselessCircuit {
 public:
  static constexpr double kNever = std::numeric_limits<double>::infinity();

  // Copy a state to return to it later.
  struct State {
    std::vector<NodeState> nodes;
    double current = 0;  // Into each leaf.
    double time_ms = 0;
    bool armed = true;
    int64_t spikes = 0;  // At the root.
    double last_spike_ms = 0;
    double last_interval_ms = 0;
    int32_t watched = 0;       // The root, unless the state is from Oscillating.
    double voltage_range = 0;  // Of that compartment in the last ramp or hold, mV.
  };

  // `circuit` is made for a leaf current of 1. `keep_going` must be callable, and outlive this.
  NoiselessCircuit(const Circuit& circuit, const Membrane& membrane, const Detection& detection,
                   const std::function<bool()>& keep_going);

  // The resting state without input.
  State Start() const;
  // Watches the compartment that swings most.
  State Oscillating(const Oscillation& oscillation, double amplitude_mv, double current) const;

  // Moves the current linearly to `target`.
  absl::Status Ramp(State& state, double target, double duration_ms);
  // Keeps the current as it is. Ends early at the root's first spike after the time `enough_ms`.
  absl::Status Hold(State& state, double duration_ms, double enough_ms = kNever);

  static double ExpectedCoreSeconds(const Circuit& circuit, const Membrane& membrane,
                                    const Detection& detection, double duration_ms);

 private:
  // Two numbers in one instruction, on every machine, and rounded as if one at a time.
  using Gates [[gnu::vector_size(16)]] = double;  // For m and for h.
  using Row [[gnu::vector_size(16)]] = double;    // A compartment's diagonal and inflow.
  struct Factors {
    Gates gain;
    Gates keep;
  };
  // Each factor as a cubic in the distance from a whole number of mV, lowest power first.
  using Piece = std::array<Factors, 4>;

  Factors FactorsAt(double v) const;
  Factors ExactFactors(double v) const;
  void Step(State& state);
  absl::Status Advance(State& state, double target, double duration_ms, double enough_ms);

  std::vector<int32_t> places_;  // Of the circuit's compartments among the merged ones.
  std::vector<Compartment> compartments_;
  Membrane membrane_;
  Detection detection_;
  double dt_ms_;
  const std::function<bool()>& keep_going_;
  std::vector<Piece> pieces_;
  double tabled_mv_;
  size_t work_ = 0;
  std::vector<Row> rows_;  // Scratch.
};

}  // namespace heminode::internal

#endif  // HEMINODE_THRESHOLD_NOISELESS_H_
