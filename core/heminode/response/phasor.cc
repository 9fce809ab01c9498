#include "heminode/response/phasor.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "heminode/response/special_functions.h"

namespace heminode::internal {

Measure MagnitudeOf(const NoisyPhasor& phasor) {
  return MagnitudeOf(
      phasor, SquaredLength(phasor.value) - phasor.radial_variance - phasor.tangential_variance);
}

Measure MagnitudeOf(const NoisyPhasor& phasor, double unbiased_square) {
  const double length = std::sqrt(std::max(0.0, unbiased_square));
  // Near 0 the correction is large, and is as uncertain as it is large.
  const double correction = std::sqrt(SquaredLength(phasor.value)) - length;
  const double scatter = std::sqrt(phasor.radial_variance);
  return {.value = length,
          .se = std::sqrt(phasor.radial_variance * Square(phasor.widening) + phasor.extra_variance +
                          Square(correction)),
          .scatter = scatter,
          .bias = scatter == 0 ? 0 : phasor.radial_variance / (2 * std::max(length, scatter))};
}

std::optional<Measure> PhaseOf(const NoisyPhasor& phasor) {
  const Measure length = MagnitudeOf(phasor);
  const double across =
      2 * std::sqrt(phasor.tangential_variance * Square(phasor.widening) + phasor.extra_variance);
  if (length.value <= std::max(across, 2 * *length.se)) return std::nullopt;
  // Two errors reach the tangents from 0 to a circle of two errors around the estimate.
  const double half_angle =
      AngleDegrees({std::sqrt(Square(length.value) - Square(across)), across});
  return Measure{
      .value = AngleDegrees(phasor.value),
      .se = half_angle / 2,
      .scatter = std::sqrt(phasor.tangential_variance) / length.value * (180 / std::numbers::pi)};
}

}  // namespace heminode::internal
