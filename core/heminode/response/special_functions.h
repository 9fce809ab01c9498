#ifndef HEMINODE_RESPONSE_SPECIAL_FUNCTIONS_H_
#define HEMINODE_RESPONSE_SPECIAL_FUNCTIONS_H_

#include <complex>

#include "heminode/numerics/portable_math.h"

// Like those of numerics/portable_math.h, these give the same bits on every machine.

namespace heminode::internal {

// exp(2 pi i turns).
inline std::complex<double> UnitPhasor(double turns) {
  const auto [cos, sin] = CosSinOfTurns(turns);
  return {cos, sin};
}

// The angle of a number other than 0, in (-180, 180], within 1e-12.
double AngleDegrees(std::complex<double> z);

// For x > 0, within 1e-10.
double Digamma(double x);
double Trigamma(double x);

// The probability that a standard Gaussian exceeds z, within 1e-10 relatively.
double GaussianTail(double z);

}  // namespace heminode::internal

#endif  // HEMINODE_RESPONSE_SPECIAL_FUNCTIONS_H_
