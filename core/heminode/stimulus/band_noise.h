#ifndef HEMINODE_STIMULUS_BAND_NOISE_H_
#define HEMINODE_STIMULUS_BAND_NOISE_H_

// Band-limited noise. With K harmonics of the window T, the amplitude A, and coefficients c_k whose
// real and imaginary parts are independent standard normal numbers,
//   s(t) = A / sqrt(K) Σ Re(c_k exp(2πi k t / T)),  for k from 1 to K.

#include <complex>
#include <cstdint>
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

// The s(t) of several trials, as cubic splines with 8 to 16 knots in a period of the top harmonic.
// Each harmonic has its exact amplitude and phase, and an image that is at most 0.05% as large.
class NoiseSplines {
 public:
  // Of each trial. Each takes four bytes.
  static int64_t KnotCount(const Stimulus& stimulus);

  // One lane for each seed. `row_length` must be a multiple of 4, and repeats the last lane.
  NoiseSplines(const Stimulus& stimulus, std::span<const uint64_t> seeds, int32_t row_length);

  LaneSplines splines() const { return {knots_.data(), log2_knots_}; }
  uint64_t PhaseAt(double time_ms) const;
  double FirstLaneAt(double time_ms) const;

 private:
  double window_ms_;
  size_t row_length_;
  int32_t log2_knots_;
  std::vector<float> knots_;
};

}  // namespace heminode::internal

#endif  // HEMINODE_STIMULUS_BAND_NOISE_H_
