#include "heminode/kernel/gate_table.h"

#include <algorithm>
#include <cmath>

#include "heminode/numerics/portable_math.h"

namespace heminode::internal {
namespace {

// A line that reaches `piece` at about `u`, and gains one piece every `width` mV.
GateTable::Line LineThrough(double u, int piece, double width) {
  return {.slope = static_cast<float>(GateTable::kSpacing / width),
          .offset = GateTable::kRounder +
                    GateTable::kSpacing * static_cast<float>(std::round(piece - u / width))};
}

double WhereLineReaches(const GateTable::Line& line, double piece) {
  return (GateTable::kSpacing * piece - (line.offset - GateTable::kRounder)) / line.slope;
}

// The fraction of the way to its steady value that a gate moves in a step of `x` time constants.
// With plain exp(-x), the gate would lag too far behind a changing voltage, by x²/12. The cubic
// term cancels that error, as the trapezoidal rule does, but unlike that rule it cannot overshoot.
// `haste` adds to its coefficient.
double ShareRelaxed(double x, double haste) {
  return -Expm1(-x - x * x * x * (1 + 12 * haste) / 12);
}

GateFactors FactorsWithHaste(const Membrane& membrane, double dt_ms, double v, double haste) {
  const GateRates m = ActivationRates(membrane, v);
  const GateRates h = InactivationRates(v);
  const double open = m.Steady() * m.Steady() * m.Steady();
  const double m_change = ShareRelaxed(dt_ms * (m.alpha + m.beta), haste * open);
  const double h_change = ShareRelaxed(dt_ms * (h.alpha + h.beta), 0);
  return {m.Steady() * m_change, 1 - m_change, h.Steady() * h_change, 1 - h_change};
}

GateFactors ScaledFactors(const Membrane& membrane, double dt_ms, double u) {
  GateFactors factors = CorrectedGateFactors(membrane, dt_ms, membrane.v_na + u);
  for (const GateFactor gain : {kGainM, kGainH}) factors[gain] *= ScaleOfGate(membrane, gain);
  return factors;
}

}  // namespace

GateFactors ExactGateFactors(const Membrane& membrane, double dt_ms, double v) {
  return FactorsWithHaste(membrane, dt_ms, v, 0);
}

GateFactors CorrectedGateFactors(const Membrane& membrane, double dt_ms, double v) {
  // The second difference of m comes a step late, which matters only in the last steps of an
  // upstroke. This coefficient makes up for that. It is fitted, on the standard membrane.
  return FactorsWithHaste(membrane, dt_ms, v, 1.0 / 3);
}

GateTable::GateTable(const Membrane& membrane, double dt_ms)
    : by_factor(),
      by_piece(),
      narrow(LineThrough(-111 - membrane.v_na, 0, 2.75)),
      wide(LineThrough(57 - membrane.v_na, kPieces - 1, 10)),
      membrane(membrane),
      dt_ms(dt_ms) {
  const auto edge = [this](double piece) {
    return std::max(WhereLineReaches(narrow, piece), WhereLineReaches(wide, piece));
  };
  for (int piece = 0; piece < kPieces; ++piece) {
    // Interpolates at the three Gauss-Legendre points, so that the error has no constant, linear or
    // quadratic component.
    const double centre = (edge(piece - 0.5) + edge(piece + 0.5)) / 2;
    const double reach = (edge(piece + 0.5) - centre) * std::sqrt(0.6);
    const GateFactors left = ScaledFactors(membrane, dt_ms, centre - reach);
    const GateFactors middle = ScaledFactors(membrane, dt_ms, centre);
    const GateFactors right = ScaledFactors(membrane, dt_ms, centre + reach);
    for (int factor = 0; factor < kGateFactors; ++factor) {
      const double slope = (right[factor] - left[factor]) / (2 * reach);
      const double bend = (right[factor] - 2 * middle[factor] + left[factor]) / (reach * reach);
      // Each coefficient compensates for the rounding of the one before.
      const auto square = static_cast<float>(bend / 2);
      const auto linear = static_cast<float>(slope - 2 * centre * square);
      const auto constant =
          static_cast<float>(middle[factor] - centre * (linear + centre * square));
      int power = 0;
      for (const float coefficient : {constant, linear, square}) {
        by_factor[factor][power][piece] = by_piece[piece][power][factor] = coefficient;
        ++power;
      }
    }
  }
}

void GateTable::AddPairs() {
  by_pair.resize(size_t{kPieces} * kPieces);
  for (size_t pair = 0; pair < by_pair.size(); ++pair) {
    for (int power = 0; power < kPowers; ++power) {
      float* both = by_pair[pair].powers[power];
      std::ranges::copy(by_piece[pair % kPieces][power], both);
      std::ranges::copy(by_piece[pair / kPieces][power], both + kGateFactors);
    }
  }
}

std::array<float, kGateFactors> GateTable::Exact(float u) const {
  const GateFactors factors = ScaledFactors(membrane, dt_ms, u);
  return {static_cast<float>(factors[kGainM]), static_cast<float>(factors[kKeepM]),
          static_cast<float>(factors[kGainH]), static_cast<float>(factors[kKeepH])};
}

}  // namespace heminode::internal
