#include "heminode/model/membrane.h"

#include <algorithm>
#include <cmath>

#include "heminode/numerics/portable_math.h"

namespace heminode {
namespace {

// x / (exp(x / slope) - 1), whose 0/0 at x = 0 is removable.
double Linoid(double x, double slope) {
  const double denominator = internal::Expm1(x / slope);
  return denominator == 0 ? slope : x / denominator;
}

}  // namespace

GateRates ActivationRates(const Membrane& membrane, double v) {
  return {.alpha = 1.314 * Linoid(-(v + 20.4), 10.3),
          .beta = 0.0608 * Linoid(v + 25.7, membrane.beta_m_slope)};
}

GateRates InactivationRates(double v) {
  return {.alpha = 0.068 * Linoid(v + 114, 11),
          .beta = 2.52 / (1 + internal::Exp(-(v + 31.8) / 13.4))};
}

double SteadyCurrent(const Membrane& membrane, double v) {
  const double m = ActivationRates(membrane, v).Steady();
  const double h = InactivationRates(v).Steady();
  return membrane.g_na * m * m * m * h * (v - membrane.v_na) +
         membrane.g_leak * (v - membrane.v_leak);
}

double RestingVoltage(const Membrane& membrane) {
  // The current is inward at the lower reversal potential and outward at the higher.
  double low = std::min(membrane.v_leak, membrane.v_na);
  const double top = std::max(membrane.v_leak, membrane.v_na);
  if (SteadyCurrent(membrane, low) >= 0) return low;
  double high = low;
  while (high < top && SteadyCurrent(membrane, high) < 0) {
    low = high;
    high = std::min(top, high + 0.25);
  }
  for (int i = 0; i < 44; ++i) {
    const double middle = (low + high) / 2;
    (SteadyCurrent(membrane, middle) < 0 ? low : high) = middle;
  }
  return (low + high) / 2;
}

}  // namespace heminode
