#ifndef HEMINODE_KERNEL_GATE_TABLE_H_
#define HEMINODE_KERNEL_GATE_TABLE_H_

#include <array>
#include <cstdint>
#include <vector>

#include "heminode/model/membrane.h"

namespace heminode::internal {

// Over a step centred on voltage `v`, a gate x becomes gain + keep * x.
enum GateFactor : uint8_t { kGainM, kKeepM, kGainH, kKeepH, kGateFactors };
using GateFactors = std::array<double, kGateFactors>;
GateFactors ExactGateFactors(const Membrane& membrane, double dt_ms, double v);

// The factors as piecewise quadratics in u = V - VNa, for a gate h that is scaled by gNa so that
// m³h is the conductance. The pieces are narrow below the spike's threshold, where a small error
// in the sodium current acts as a change of input, and wide above it. With the standard membrane, a
// gate's steady value is within 0.025% below -65 mV, and within 0.004 everywhere.
struct GateTable {
  static constexpr int kPieces = 32;
  static constexpr int kPowers = 3;
  // A float near this number has the nearest integer in its lowest bits.
  static constexpr float kRounder = 0x1.8p23F;

  // The piece for u is the smaller of slope * u + offset for the two lines, minus kRounder. Outside
  // 0 to 31, which is below about -112 mV or above about 60 mV, the table does not apply.
  struct Line {
    float slope;
    float offset;
  };

  // Two pieces' coefficients side by side.
  struct alignas(128) Pair {
    float powers[kPowers][2 * kGateFactors];
  };

  GateTable(const Membrane& membrane, double dt_ms);

  // Fills `by_pair`, whose 128 KB only vectors of eight lanes need.
  void AddPairs();

  // What the table approximates.
  std::array<float, kGateFactors> Exact(float u) const;

  // The same coefficients in two layouts: for AVX-512, which holds a coefficient of all pieces in
  // registers, and for narrower vectors.
  alignas(64) float by_factor[kGateFactors][kPowers][kPieces];
  alignas(64) float by_piece[kPieces][4][kGateFactors];
  std::vector<Pair> by_pair;  // At first + kPieces * second.
  Line narrow;
  Line wide;
  Membrane membrane;
  double dt_ms;
};

}  // namespace heminode::internal

#endif  // HEMINODE_KERNEL_GATE_TABLE_H_
