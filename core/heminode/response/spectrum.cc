#include "heminode/response/spectrum.h"

#include <algorithm>
#include <cmath>

#include "heminode/response/encoding.h"
#include "heminode/response/information_rate.h"
#include "heminode/response/phasor.h"
#include "heminode/response/special_functions.h"

namespace heminode::internal {
namespace {

constexpr size_t kJackknifeBands = 24;

// Olkin and Pratt's estimator, 1 - (1 - C) F(1, 1; n; 1 - C).
Measure UnbiasedCoherence(double measured, double n) {
  const double rest = 1 - measured;
  double series = 0;
  double term = 1;
  for (int k = 0; k < 100 && term > 1e-10; ++k) {
    series += term;
    term *= rest * (k + 1) / (n + k);
  }
  const double coherence = 1 - rest * series;
  const double positive = std::max(0.0, coherence);
  // Low values are skewed: one that is low by chance would also get too low an error.
  return {.value = coherence,
          .se = (1 - positive) * std::sqrt((2 * measured + 2 / (n - 1)) / (n - 1)),
          .scatter = (1 - positive) * std::sqrt((2 * positive + 1 / (n - 1)) / (n - 1))};
}

// The gain is the slope of the regression of the response on the stimulus.
SpectrumPoint EstimatePoint(const CrossSums& sums, double n, double to_hz) {
  if (sums.stimulus <= 0) return {};
  const std::complex<double> slope = sums.cross / sums.stimulus;
  SpectrumPoint point;
  if (n < 2) {
    point.gain = {.value = std::sqrt(SquaredLength(slope)) * to_hz};
    if (point.gain->value > 0) point.phase_deg = {.value = AngleDegrees(slope)};
    return point;
  }
  const double variance = sums.response * (1 - sums.Coherence()) / (2 * (n - 1) * sums.stimulus);
  const NoisyPhasor phasor = {.value = slope,
                              .radial_variance = variance,
                              .tangential_variance = variance,
                              .widening = StudentFactor(2 * (n - 1)),
                              .extra_variance = 1 / (n * sums.stimulus)};  // One more spike.
  point.gain = Scaled(MagnitudeOf(phasor), to_hz);
  point.phase_deg = PhaseOf(phasor);
  if (sums.has_power()) point.coherence = UnbiasedCoherence(sums.Coherence(), n);
  return point;
}

}  // namespace

SpectrumSums::SpectrumSums(size_t harmonics, double window_ms, int64_t first_trial)
    : window_ms_(window_ms),
      sums_(harmonics - 1),
      groups_(std::min(kJackknifeBands, harmonics - 1), first_trial),
      transform_(harmonics - 1, window_ms) {}

void SpectrumSums::Add(std::span<const double> spikes_ms,
                       std::span<const std::complex<double>> harmonics) {
  const std::span<const std::complex<double>> response = transform_.Of(spikes_ms);
  const std::span<CrossSums> bands = groups_.AddTrial();
  for (size_t band = 0, i = 0; band < bands.size(); ++band) {
    for (const size_t end = BandStart(band + 1, bands.size(), sums_.size()); i < end; ++i) {
      const CrossSums trial = CrossSums::Of(harmonics[i] - harmonics[i + 1], response[i]);
      sums_[i].Add(trial);
      bands[band].Add(trial);
    }
  }
}

void SpectrumSums::Merge(const SpectrumSums& other) {
  for (size_t i = 0; i < sums_.size(); ++i) sums_[i].Add(other.sums_[i]);
  groups_.Merge(other.groups_);
}

std::vector<SpectrumPoint> SpectrumSums::Spectrum(int64_t trials) const {
  std::vector<SpectrumPoint> points;
  points.reserve(sums_.size());
  for (const CrossSums& sums : sums_) {
    points.push_back(EstimatePoint(sums, static_cast<double>(trials), 2000 / window_ms_));
  }
  return points;
}

std::optional<Measure> SpectrumSums::Information(int64_t trials) const {
  if (trials < 2) return std::nullopt;
  return InformationRate(sums_, groups_, trials, window_ms_);
}

void SpectrumSums::Save(std::string& bytes) const {
  for (const auto& [stimulus, response, cross] : sums_) {
    AppendBytes(bytes, stimulus, response, cross.real(), cross.imag());
  }
  groups_.Save(bytes);
}

bool SpectrumSums::Load(ByteReader& reader, int64_t trials) {
  for (auto& [stimulus, response, cross] : sums_) {
    double real = 0;
    double imaginary = 0;
    if (!ReadFinite(reader, stimulus, response, real, imaginary)) return false;
    cross = {real, imaginary};
    if (response < 0 || (stimulus != 0 && stimulus < 1e-60)) return false;
    if (SquaredLength(cross) > stimulus * response * (1 + 1e-6)) return false;
  }
  return groups_.Load(reader, trials);
}

}  // namespace heminode::internal
