#include "heminode/response/special_functions.h"

#include <cmath>
#include <numbers>

#include "heminode/numerics/portable_math.h"

namespace heminode::internal {

double AngleDegrees(std::complex<double> z) {
  const double x = std::abs(z.real());
  const double y = std::abs(z.imag());
  double tangent = y <= x ? y / x : x / y;
  // Halving the angle twice leaves a tangent under 0.2, for Taylor's series.
  for (int i = 0; i < 2; ++i) tangent /= 1 + std::sqrt(1 + tangent * tangent);
  double series = 0;
  for (int power = 23; power >= 1; power -= 2) series = 1.0 / power - tangent * tangent * series;
  double angle = 4 * tangent * series * (180 / std::numbers::pi);
  if (y > x) angle = 90 - angle;
  if (z.real() < 0) angle = 180 - angle;
  return z.imag() < 0 && angle < 180 ? -angle : angle;
}

// Both use their recurrence up to x = 10, and then their asymptotic series.
double Digamma(double x) {
  double sum = 0;
  while (x < 10) {
    sum -= 1 / x;
    x += 1;
  }
  const double y = 1 / (x * x);
  return sum + Log(x) - 0.5 / x - y * (1.0 / 12 - y * (1.0 / 120 - y * (1.0 / 252 - y / 240)));
}

double Trigamma(double x) {
  double sum = 0;
  while (x < 10) {
    sum += 1 / (x * x);
    x += 1;
  }
  const double y = 1 / (x * x);
  return sum + y / 2 + (1 + y * (1.0 / 6 - y * (1.0 / 30 - y * (1.0 / 42 - y / 30)))) / x;
}

double GaussianTail(double z) {
  const double x = std::abs(z);
  const double density = Exp(-x * x / 2) * (std::numbers::inv_sqrtpi / std::numbers::sqrt2);
  double tail = 0;
  if (x < 3) {
    double sum = 0;
    double term = x;
    for (int odd = 3; term > 1e-17 * sum; odd += 2) {
      sum += term;
      term *= x * x / odd;
    }
    tail = 0.5 - density * sum;
  } else {
    double fraction = x;  // Laplace's continued fraction.
    for (int k = 40; k >= 1; --k) fraction = x + k / fraction;
    tail = density / fraction;
  }
  return z < 0 ? 1 - tail : tail;
}

}  // namespace heminode::internal
