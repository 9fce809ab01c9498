#include "heminode/stimulus/band_noise.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <new>
#include <numbers>

#include "heminode/numerics/fft.h"
#include "heminode/numerics/portable_math.h"

namespace heminode::internal {
namespace {

// Computes the knots of four trials at a time. The N real knots come from a complex transform of
// length N / 2, whose results hold the even knots in their real parts and the odd knots in their
// imaginary parts.
class KnotSynthesis {
 public:
  KnotSynthesis(const Stimulus& stimulus, size_t knots)
      : stimulus_(stimulus),
        fft_(knots / 2, Fft::Direction::kInverse),
        spectrum_(knots / 2),
        pairs_(knots / 2) {
    const double amplitude = HarmonicAmplitude(stimulus);
    for (int64_t k = 1, count = HarmonicCount(stimulus); k <= count; ++k) {
      const double turns = static_cast<double>(k) / static_cast<double>(knots);  // In one knot.
      // A cubic B-spline passes a frequency with the gain sinc⁴.
      const double sinc = CosSinOfTurns(turns / 2).sin / (std::numbers::pi * turns);
      const double half = amplitude / (2 * sinc * sinc * sinc * sinc);
      const auto [cos, sin] = CosSinOfTurns(turns);
      factors_.push_back({.positive = std::complex<float>(half * (1 - sin), half * cos),
                          .negative = std::complex<float>(half * (1 + sin), half * cos)});
    }
  }

  // Lanes beyond the last seed repeat it. The result is valid until the next call.
  std::span<const FourComplex> KnotPairs(std::span<const uint64_t> seeds, size_t first) {
    std::vector<std::complex<float>> lanes[FourComplex::kLanes];
    for (size_t i = 0; i < FourComplex::kLanes; ++i) {
      lanes[i] = DrawHarmonics(stimulus_, seeds[std::min(first + i, seeds.size() - 1)]);
    }
    for (size_t i = 0; i < factors_.size(); ++i) {
      const std::complex<float> a = lanes[0][i], b = lanes[1][i], c = lanes[2][i], d = lanes[3][i];
      const FourComplex::Part real = {a.real(), b.real(), c.real(), d.real()};
      const FourComplex::Part imag = {a.imag(), b.imag(), c.imag(), d.imag()};
      spectrum_[i + 1] = FourComplex{real, imag} * factors_[i].positive;
      spectrum_[spectrum_.size() - 1 - i] = FourComplex{real, -imag} * factors_[i].negative;
    }
    fft_.Transform(spectrum_, pairs_);
    return pairs_;
  }

 private:
  // What a harmonic's coefficient, and its conjugate, are multiplied by.
  struct Factors {
    std::complex<float> positive;
    std::complex<float> negative;
  };

  const Stimulus& stimulus_;
  Fft fft_;
  std::vector<Factors> factors_;
  std::vector<FourComplex> spectrum_;
  std::vector<FourComplex> pairs_;
};

}  // namespace

int64_t HarmonicCount(const Stimulus& stimulus) {
  // A harmonic that is above the cutoff only because of rounding is kept.
  return static_cast<int64_t>(stimulus.cutoff_hz * stimulus.window_ms / 1000 * (1 + 1e-9));
}

double HarmonicAmplitude(const Stimulus& stimulus) {
  return stimulus.amplitude / std::sqrt(static_cast<double>(HarmonicCount(stimulus)));
}

std::vector<std::complex<float>> DrawHarmonics(const Stimulus& stimulus, uint64_t seed) {
  std::vector<std::complex<float>> harmonics(HarmonicCount(stimulus));
  DrawGaussians(seed, {reinterpret_cast<float*>(harmonics.data()), 2 * harmonics.size()});
  return harmonics;
}

int64_t NoiseSplines::KnotCount(const Stimulus& stimulus) {
  // The transform is fast for a power of two times 4, 5 or 6.
  const auto least = static_cast<uint64_t>(6 * HarmonicCount(stimulus));
  const uint64_t unit = std::max<uint64_t>(2, std::bit_floor(least) / 4);
  const uint64_t units = (least + unit - 1) / unit;
  return static_cast<int64_t>(unit * (units == 7 ? 8 : units));
}

NoiseSplines::NoiseSplines(const Stimulus& stimulus, std::span<const uint64_t> seeds)
    : window_ms_(stimulus.window_ms), count_(KnotCount(stimulus)) {
  constexpr size_t kBlock = LaneSplines::kBlockLanes;
  const size_t blocks = (seeds.size() + kBlock - 1) / kBlock;
  const size_t block_size = (count_ + 3) * kBlock;
  knots_ = hwy::AllocateAligned<float>(blocks * block_size);
  if (!knots_) throw std::bad_alloc();
  KnotSynthesis synthesis(stimulus, count_);
  std::span<const FourComplex> pairs;
  for (size_t block = 0; block < blocks; ++block) {
    float* rows = knots_.get() + block * block_size;
    for (size_t lane = 0; lane < kBlock; lane += FourComplex::kLanes) {
      const size_t first = block * kBlock + lane;
      if (first < seeds.size() + FourComplex::kLanes - 1) pairs = synthesis.KnotPairs(seeds, first);
      float* out = rows + kBlock + lane;
      for (const FourComplex& pair : pairs) {
        std::memcpy(out, &pair.real, sizeof pair.real);
        std::memcpy(out + kBlock, &pair.imag, sizeof pair.imag);
        out += 2 * kBlock;
      }
    }
    // The first row and the last two continue the period.
    std::copy_n(rows + count_ * kBlock, kBlock, rows);
    std::copy_n(rows + kBlock, 2 * kBlock, rows + (count_ + 1) * kBlock);
  }
}

uint64_t NoiseSplines::PhaseAt(double time_ms) const {
  const double periods = time_ms / window_ms_;
  return static_cast<uint64_t>(static_cast<int64_t>((periods - std::trunc(periods)) * 0x1p63)) << 1;
}

double NoiseSplines::FirstLaneAt(double time_ms) const {
  const LaneSplines::Place place = splines().At(PhaseAt(time_ms));
  double sum = 0;
  for (size_t i = 0; i < 4; ++i) {
    sum += static_cast<double>(place.weights[i]) *
           splines().knots[(place.row + i) * LaneSplines::kBlockLanes];
  }
  return sum;
}

}  // namespace heminode::internal
