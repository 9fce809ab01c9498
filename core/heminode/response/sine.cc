#include "heminode/response/sine.h"

#include <algorithm>
#include <cmath>
#include <complex>

#include "heminode/response/encoding.h"
#include "heminode/response/phasor.h"
#include "heminode/response/special_functions.h"

namespace heminode::internal {

double WholePeriodsMs(double window_ms, double frequency_hz) {
  // A period that only rounding cuts short is whole.
  const double periods = std::floor(window_ms * frequency_hz / 1000 * (1 + 1e-9));
  return std::min(window_ms, periods * 1000 / frequency_hz);
}

void SineSums::Add(std::span<const double> spikes_ms, double frequency_hz) {
  std::complex<double> sum = 0;
  const double turns_per_ms = frequency_hz / 1000;
  for (const double time_ms : spikes_ms) sum += UnitPhasor(time_ms * turns_per_ms);
  const Vector trial = {sum.imag(), sum.real(), static_cast<double>(spikes_ms.size())};
  for (size_t i = 0, place = 0; i < trial.size(); ++i) {
    sums_[i] += trial[i];
    for (size_t j = 0; j <= i; ++j) products_[place++] += trial[i] * trial[j];
  }
}

void SineSums::Merge(const SineSums& other) {
  for (size_t i = 0; i < sums_.size(); ++i) sums_[i] += other.sums_[i];
  for (size_t i = 0; i < products_.size(); ++i) products_[i] += other.products_[i];
}

double SineSums::Variance(const Vector& direction, double trials) const {
  double squares = 0;
  for (size_t i = 0, place = 0; i < direction.size(); ++i) {
    for (size_t j = 0; j <= i; ++j) {
      const double covariance = products_[place++] - sums_[i] * sums_[j] / trials;
      squares += (i == j ? 1 : 2) * direction[i] * direction[j] * covariance;
    }
  }
  return std::max(0.0, squares) * trials / (trials - 1);
}

SineResponse SineSums::Estimate(TrialSample sample, double span_ms) const {
  const auto n = static_cast<double>(sample.trials);
  const std::complex<double> sum = {sums_[0], sums_[1]};  // Its angle is the phase.
  const double spikes = sums_[2];
  const double length = std::sqrt(SquaredLength(sum));
  const double to_hz = 2000 / (span_ms * n);

  if (!sample.random || sample.trials < 2) {
    const auto plain = [&](double value) {
      return sample.random ? Measure{.value = value} : ExactMeasure(value);
    };
    SineResponse response = {.modulation_hz = plain(length * to_hz)};
    if (length > 0) response.phase_deg = plain(AngleDegrees(sum));
    if (spikes > 0) response.vector_strength = plain(std::min(1.0, length / spikes));
    return response;
  }

  const double x = length > 0 ? sum.real() / length : 1;
  const double y = length > 0 ? sum.imag() / length : 0;
  NoisyPhasor phasor = {.value = sum,
                        .radial_variance = Variance({x, y, 0}, n),
                        .tangential_variance = Variance({-y, x, 0}, n),
                        .widening = StudentFactor(n - 1),
                        .extra_variance = 0.5};  // One more spike, at any phase.
  SineResponse response = {.modulation_hz = Scaled(MagnitudeOf(phasor), to_hz),
                           .phase_deg = PhaseOf(phasor)};

  // The squared vector strength is the mean cosine of the angle between two spikes. Pairs from
  // different trials are independent, and so give it without the bias of noise.
  const double pairs = spikes * spikes - products_[5];
  if (pairs > 0) {
    const double cosine = (SquaredLength(sum) - products_[0] - products_[2]) / pairs;
    phasor.radial_variance = Variance({x, y, -length / spikes}, n);
    response.vector_strength =
        Scaled(MagnitudeOf(phasor, std::min(1.0, cosine) * spikes * spikes), 1 / spikes);
  }
  return response;
}

void SineSums::Save(std::string& bytes) const {
  AppendAllBytes(bytes, sums_);
  AppendAllBytes(bytes, products_);
}

bool SineSums::Load(ByteReader& reader) {
  const auto read = [&reader](double& number) { return ReadFinite(reader, number); };
  if (!std::ranges::all_of(sums_, read) || !std::ranges::all_of(products_, read)) return false;
  constexpr double kRounding = 1 + 1e-6;
  return sums_[2] >= 0 && sums_[2] == std::floor(sums_[2]) && products_[0] >= 0 &&
         products_[2] >= 0 && Square(sums_[0]) + Square(sums_[1]) <= Square(sums_[2]) * kRounding &&
         products_[0] + products_[2] <= products_[5] * kRounding;
}

}  // namespace heminode::internal
