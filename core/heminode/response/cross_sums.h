#ifndef HEMINODE_RESPONSE_CROSS_SUMS_H_
#define HEMINODE_RESPONSE_CROSS_SUMS_H_

#include <complex>

#include "heminode/response/phasor.h"

namespace heminode::internal {

// Sums of the powers of a stimulus S and a response R at one frequency, or in a band.
struct CrossSums {
  double stimulus = 0;             // |S|²
  double response = 0;             // |R|²
  std::complex<double> cross = 0;  // R conj(S)

  static CrossSums Of(std::complex<double> s, std::complex<double> r) {
    return {SquaredLength(s),
            SquaredLength(r),
            {r.real() * s.real() + r.imag() * s.imag(), r.imag() * s.real() - r.real() * s.imag()}};
  }

  void Add(const CrossSums& other, double weight = 1) {
    stimulus += weight * other.stimulus;
    response += weight * other.response;
    cross += weight * other.cross;
  }

  // Whether there are spikes, and a stimulus.
  bool has_power() const { return stimulus > 0 && response > 0; }

  // Without any correction. It is kept below 1, so that the information is finite.
  double Coherence() const {
    if (!has_power()) return 0;
    const double coherence = SquaredLength(cross) / stimulus / response;
    return coherence < 1 - 1e-12 ? coherence : 1 - 1e-12;
  }
};

}  // namespace heminode::internal

#endif  // HEMINODE_RESPONSE_CROSS_SUMS_H_
