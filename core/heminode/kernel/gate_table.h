#ifndef HEMINODE_KERNEL_GATE_TABLE_H_
#define HEMINODE_KERNEL_GATE_TABLE_H_

#include <array>
#include <cstdint>
#include <vector>

#include "heminode/kernel/staggered.h"
#include "heminode/model/membrane.h"

namespace heminode::internal {

// Over a step centred on voltage `v`, a gate x becomes gain + keep * x.
enum GateFactor : uint8_t { kGainM, kKeepM, kGainH, kKeepH, kGateFactors };
using GateFactors = std::array<double, kGateFactors>;
GateFactors ExactGateFactors(const Membrane& membrane, double dt_ms, double v);
// The fast method's factors. They move m slightly faster during a spike's upstroke.
GateFactors CorrectedGateFactors(const Membrane& membrane, double dt_ms, double v);

// The vector kernel stores each gate times its scale, so that the conductance takes fewer
// operations.
inline double ScaleOfGate(const Membrane& membrane, GateFactor gain) {
  return gain == kGainM ? 1 + kBendShare : membrane.g_na;
}

// The corrected factors for scaled gates, as piecewise quadratics in u = V - VNa. The pieces are
// narrow below the spike's threshold, where a small error in the sodium current acts as a change of
// input, and wide above it. With the standard membrane, a gate's steady value is within 0.025%
// below -65 mV, and within 0.004 everywhere.
struct GateTable {
  static constexpr int kPieces = 32;
  static constexpr int kPowers = 3;
  // Floats just above this number are kSpacing apart, and their lowest bits count those spacings.
  // Its own bits vanish when they are shifted to make an offset into `by_pair`.
  static constexpr float kRounder = 0x1p25F;
  static constexpr float kSpacing = 4;

  // The smaller of slope * u + offset for the two lines is kRounder plus kSpacing times u's piece.
  // Outside 0 to 31, which is below about -112 mV or above about 60 mV, the table does not apply.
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
