#ifndef HEMINODE_NUMERICS_FFT_H_
#define HEMINODE_NUMERICS_FFT_H_

// A single-precision FFT of four sequences at once. Its bits are part of the engine's, so the
// rounding of its twiddle factors and the order of its sums must not change.

#include <complex>
#include <cstddef>
#include <span>
#include <vector>

namespace heminode::internal {

// One complex number from each of four sequences.
struct FourComplex {
  static constexpr size_t kLanes = 4;
  using Part = float __attribute__((vector_size(kLanes * sizeof(float))));

  friend FourComplex operator+(FourComplex a, FourComplex b) {
    return {a.real + b.real, a.imag + b.imag};
  }
  friend FourComplex operator-(FourComplex a, FourComplex b) {
    return {a.real - b.real, a.imag - b.imag};
  }
  friend FourComplex operator*(FourComplex a, float b) { return {a.real * b, a.imag * b}; }
  friend FourComplex operator*(FourComplex a, std::complex<float> b) {
    return {a.real * b.real() - a.imag * b.imag(), a.real * b.imag() + a.imag * b.real()};
  }

  Part real = {};
  Part imag = {};
};

// Computes out[k] = sum over j of in[j] exp(∓2πi j k / size). Neither direction is normalised.
class Fft {
 public:
  enum class Direction { kForward, kInverse };

  // `size` must be positive, and have no prime factor above 5.
  Fft(size_t size, Direction direction);

  // Both have `size` elements, and must not overlap.
  void Transform(std::span<const FourComplex> in, std::span<FourComplex> out) const;

 private:
  // Transforms in[0], in[stride], ... into `out`.
  void Decimate(const FourComplex* in, size_t stride, std::span<FourComplex> out) const;
  template <size_t kRadix>
  void DecimateBy(const FourComplex* in, size_t stride, std::span<FourComplex> out) const;

  Direction direction_;
  std::vector<std::complex<float>> twiddles_;  // The powers of exp(∓2πi / size).
};

}  // namespace heminode::internal

#endif  // HEMINODE_NUMERICS_FFT_H_
