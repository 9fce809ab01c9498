#ifndef HEMINODE_STIMULUS_BAND_NOISE_H_
#define HEMINODE_STIMULUS_BAND_NOISE_H_

// Band-limited noise. With K harmonics of the window T, the amplitude A, and coefficients c_k whose
// real and imaginary parts are independent standard normal numbers,
//   s(t) = A / sqrt(K) Σ Re(c_k exp(2πi k t / T)),  for k from 1 to K.

#include <complex>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "heminode/kernel/lanes.h"
#include "heminode/model/stimulus.h"

namespace heminode::internal {

inline constexpr int64_t kMaxHarmonics = 65'536;

// K: how many multiples of 1 / T are at or below the cutoff.
int64_t HarmonicCount(const Stimulus& stimulus);
// A / sqrt(K), in µA/cm².
double HarmonicAmplitude(const Stimulus& stimulus);
// c_1 to c_K.
std::vector<std::complex<float>> DrawHarmonics(const Stimulus& stimulus, uint64_t seed);

// The s(t) of several trials, as cubic splines with at least 6 knots in a period of the top
// harmonic. Each harmonic has its exact amplitude and phase, and an image that is at most 0.16% as
// large.
class NoiseSplines {
 public:
  // Of each trial. Each takes four bytes.
  static int64_t KnotCount(const Stimulus& stimulus);

  // One lane for each seed. The last one is repeated to fill its block.
  NoiseSplines(const Stimulus& stimulus, std::span<const uint64_t> seeds);

  LaneSplines splines() const { return {knots_.get(), count_}; }
  uint64_t PhaseAt(double time_ms) const;
  double FirstLaneAt(double time_ms) const;

 private:
  double window_ms_;
  size_t count_;
  std::shared_ptr<float[]> knots_;
};

}  // namespace heminode::internal

#endif  // HEMINODE_STIMULUS_BAND_NOISE_H_
