#ifndef TESTS_CORE_RESPONSE_TRAINS_H_
#define TESTS_CORE_RESPONSE_TRAINS_H_

#include <cmath>
#include <complex>
#include <span>
#include <vector>

#include "heminode/numerics/random.h"

namespace heminode::internal {

// With the mean 1 and a shape of at least 1, by Marsaglia and Tsang's method.
inline double DrawGamma(double shape, Random& random) {
  if (shape == 1) return -std::log(random.Uniform());
  const double d = shape - 1.0 / 3;
  while (true) {
    const double x = random.Gaussian();
    const double root = 1 + x / std::sqrt(9 * d);
    const double v = root * root * root;
    if (v > 0 && std::log(random.Uniform()) < x * x / 2 + d - d * v + d * std::log(v)) {
      return d * v / shape;
    }
  }
}

// A stationary gamma renewal train, in a time that runs at the given rates for `step_ms` each. Its
// mean rate is therefore exactly the given one. The shape 1 gives a Poisson train.
inline std::vector<double> GammaTrain(std::span<const double> rates_hz, double step_ms,
                                      double shape, Random& random) {
  std::vector<double> spikes_ms;
  double wait = DrawGamma(shape + 1, random) * (shape + 1) / shape;  // Biased by its length.
  wait *= random.Uniform();
  for (size_t step = 0; step < rates_hz.size(); ++step) {
    const double expected = rates_hz[step] * step_ms / 1000;
    while (wait < expected) {
      spikes_ms.push_back((static_cast<double>(step) + wait / expected) * step_ms);
      wait += DrawGamma(shape, random);
    }
    wait -= expected;
  }
  return spikes_ms;
}

// Those of a noise with the variance 1.
inline std::vector<std::complex<double>> DrawHarmonics(int count, Random& random) {
  std::vector<std::complex<double>> harmonics;
  harmonics.reserve(count);
  for (int k = 0; k < count; ++k) {
    harmonics.push_back(std::complex{random.Gaussian(), random.Gaussian()} / std::sqrt(count));
  }
  return harmonics;
}

}  // namespace heminode::internal

#endif  // TESTS_CORE_RESPONSE_TRAINS_H_
