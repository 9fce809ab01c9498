#ifndef HEMINODE_STIMULUS_FOUR_LANES_H_
#define HEMINODE_STIMULUS_FOUR_LANES_H_

// A number type for KissFFT's class template. With it, one call transforms four trials, and the
// twiddle factors come from portable_math.h instead of the C library, so that they have the same
// bits on every machine.

#include <cstddef>
#include <numbers>

#include "heminode/numerics/portable_math.h"

namespace heminode::internal {

struct FourLanes {
  static constexpr size_t kCount = 4;
  using Vector = float __attribute__((vector_size(kCount * sizeof(float))));

  FourLanes() = default;
  explicit FourLanes(Vector values) : lanes(values) {}
  // KissFFT converts constants, which are the same in every lane, in both directions.
  // NOLINTNEXTLINE(google-explicit-constructor)
  FourLanes(double value) : lanes(Vector{1, 1, 1, 1} * static_cast<float>(value)) {}
  operator double() const { return lanes[0]; }  // NOLINT(google-explicit-constructor)

  FourLanes operator-() const { return FourLanes(-lanes); }
  friend FourLanes operator+(FourLanes a, FourLanes b) { return FourLanes(a.lanes + b.lanes); }
  friend FourLanes operator-(FourLanes a, FourLanes b) { return FourLanes(a.lanes - b.lanes); }
  friend FourLanes operator*(FourLanes a, FourLanes b) { return FourLanes(a.lanes * b.lanes); }
  friend FourLanes operator*(size_t a, FourLanes b) { return static_cast<double>(a) * b.lanes[0]; }
  FourLanes& operator+=(FourLanes other) { return *this = *this + other; }
  FourLanes& operator-=(FourLanes other) { return *this = *this - other; }
  FourLanes& operator*=(FourLanes other) { return *this = *this * other; }

  // std::exp of a complex constant finds these by their arguments' type.
  friend FourLanes exp(FourLanes x) { return Exp(x); }
  friend FourLanes cos(FourLanes x) { return CosSinOfTurns(x.Turns()).cos; }
  friend FourLanes sin(FourLanes x) { return CosSinOfTurns(x.Turns()).sin; }
  double Turns() const { return lanes[0] * (std::numbers::inv_pi / 2); }

  Vector lanes = {};
};

}  // namespace heminode::internal

#endif  // HEMINODE_STIMULUS_FOUR_LANES_H_
