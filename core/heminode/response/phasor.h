#ifndef HEMINODE_RESPONSE_PHASOR_H_
#define HEMINODE_RESPONSE_PHASOR_H_

#include <complex>
#include <optional>

#include "heminode/response/measure.h"

namespace heminode::internal {

// An estimated complex number, with the variance of its error along it and across it.
struct NoisyPhasor {
  std::complex<double> value;
  double radial_variance = 0;
  double tangential_variance = 0;
  // The errors' variances are multiplied by `widening` squared, and `extra_variance` is added.
  double widening = 1;
  double extra_variance = 0;
};

// Without std::abs, whose last bit depends on the C library.
inline double SquaredLength(std::complex<double> z) {
  return z.real() * z.real() + z.imag() * z.imag();
}

// The length. Noise adds its variance to the squared length, so that is subtracted.
Measure MagnitudeOf(const NoisyPhasor& phasor);
// The same, given another unbiased estimate of the squared length.
Measure MagnitudeOf(const NoisyPhasor& phasor, double unbiased_square);

// The angle in degrees. It is absent if the length is within two errors of 0, since any angle is
// then possible.
std::optional<Measure> PhaseOf(const NoisyPhasor& phasor);

}  // namespace heminode::internal

#endif  // HEMINODE_RESPONSE_PHASOR_H_
