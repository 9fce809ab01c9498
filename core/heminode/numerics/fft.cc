#include "heminode/numerics/fft.h"

#include <array>
#include <numbers>

#include "heminode/numerics/portable_math.h"

namespace heminode::internal {
namespace {

template <size_t kSize>
using FftPoints = std::array<FourComplex, kSize>;

FourComplex TimesI(FourComplex z) { return {-z.imag, z.real}; }
FourComplex TimesMinusI(FourComplex z) { return {z.imag, -z.real}; }

// The transforms of 2 to 5 points. `root` and `root2` are the first two powers of exp(∓2πi / size).

FftPoints<2> Butterfly(const FftPoints<2>& x) { return {x[0] + x[1], x[0] - x[1]}; }

FftPoints<3> Butterfly(const FftPoints<3>& x, std::complex<float> root) {
  const FourComplex sum = x[1] + x[2];
  const FourComplex even = x[0] - sum * 0.5F;
  const FourComplex odd = TimesI((x[1] - x[2]) * root.imag());
  return {x[0] + sum, even + odd, even - odd};
}

FftPoints<4> Butterfly(const FftPoints<4>& x, Fft::Direction direction) {
  const FourComplex even_sum = x[0] + x[2];
  const FourComplex even_difference = x[0] - x[2];
  const FourComplex odd_sum = x[1] + x[3];
  const FourComplex turned =
      direction == Fft::Direction::kInverse ? TimesI(x[1] - x[3]) : TimesMinusI(x[1] - x[3]);
  return {even_sum + odd_sum, even_difference + turned, even_sum - odd_sum,
          even_difference - turned};
}

FftPoints<5> Butterfly(const FftPoints<5>& x, std::complex<float> root, std::complex<float> root2) {
  const FourComplex outer_sum = x[1] + x[4];
  const FourComplex inner_sum = x[2] + x[3];
  const FourComplex outer_turned = TimesMinusI(x[1] - x[4]);
  const FourComplex inner_turned = TimesMinusI(x[2] - x[3]);
  const FourComplex even1 = x[0] + (outer_sum * root.real() + inner_sum * root2.real());
  const FourComplex even2 = x[0] + (outer_sum * root2.real() + inner_sum * root.real());
  const FourComplex odd1 = outer_turned * root.imag() + inner_turned * root2.imag();
  const FourComplex odd2 = inner_turned * root.imag() - outer_turned * root2.imag();
  return {x[0] + outer_sum + inner_sum, even1 - odd1, even2 + odd2, even2 - odd2, even1 + odd1};
}

}  // namespace

Fft::Fft(size_t size, Direction direction) : direction_(direction) {
  const double full_turn = (direction == Direction::kInverse ? 2 : -2) * std::numbers::pi;
  const auto step = static_cast<float>(full_turn / static_cast<double>(size));
  twiddles_.reserve(size);
  for (size_t i = 0; i < size; ++i) {
    const auto angle = static_cast<float>(static_cast<double>(i) * step);
    const auto [cos, sin] = CosSinOfTurns(angle * (std::numbers::inv_pi / 2));
    twiddles_.emplace_back(static_cast<float>(cos), static_cast<float>(sin));
  }
}

void Fft::Transform(std::span<const FourComplex> in, std::span<FourComplex> out) const {
  Decimate(in.data(), 1, out);
}

void Fft::Decimate(const FourComplex* in, size_t stride, std::span<FourComplex> out) const {
  if (out.size() % 4 == 0) {
    DecimateBy<4>(in, stride, out);
  } else if (out.size() % 2 == 0) {
    DecimateBy<2>(in, stride, out);
  } else if (out.size() % 3 == 0) {
    DecimateBy<3>(in, stride, out);
  } else if (out.size() % 5 == 0) {
    DecimateBy<5>(in, stride, out);
  } else {
    out[0] = in[0];
  }
}

// Cooley and Tukey's step: transforms kRadix interleaved subsequences, and then combines them.
template <size_t kRadix>
void Fft::DecimateBy(const FourComplex* in, size_t stride, std::span<FourComplex> out) const {
  const size_t part = out.size() / kRadix;
  for (size_t i = 0; i < kRadix; ++i) {
    if (part == 1) {
      out[i] = in[i * stride];
    } else {
      Decimate(in + i * stride, stride * kRadix, out.subspan(i * part, part));
    }
  }
  for (size_t k = 0; k < part; ++k) {
    FftPoints<kRadix> points;
    points[0] = out[k];
#pragma GCC unroll 4
    for (size_t i = 1; i < kRadix; ++i) points[i] = out[i * part + k] * twiddles_[i * k * stride];
    if constexpr (kRadix == 2) points = Butterfly(points);
    if constexpr (kRadix == 3) points = Butterfly(points, twiddles_[part * stride]);
    if constexpr (kRadix == 4) points = Butterfly(points, direction_);
    if constexpr (kRadix == 5) {
      points = Butterfly(points, twiddles_[part * stride], twiddles_[2 * part * stride]);
    }
#pragma GCC unroll 5
    for (size_t i = 0; i < kRadix; ++i) out[i * part + k] = points[i];
  }
}

}  // namespace heminode::internal
