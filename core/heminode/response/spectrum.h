#ifndef HEMINODE_RESPONSE_SPECTRUM_H_
#define HEMINODE_RESPONSE_SPECTRUM_H_

#include <complex>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "heminode/numerics/bytes.h"
#include "heminode/response/cross_sums.h"
#include "heminode/response/measure.h"
#include "heminode/response/spike_transform.h"
#include "heminode/response/trial_groups.h"

namespace heminode::internal {

struct SpectrumPoint {
  std::optional<Measure> gain = std::nullopt;  // In Hz for each unit of the stimulus.
  std::optional<Measure> phase_deg = std::nullopt;
  // It is unbiased, and so can be slightly negative.
  std::optional<Measure> coherence = std::nullopt;

  friend bool operator==(const SpectrumPoint&, const SpectrumPoint&) = default;
};

// A spectrum has a point halfway between each two neighbouring harmonics of the window.
inline double SpectrumFrequencyHz(size_t point, double window_ms) {
  return (static_cast<double>(point) + 1.5) * 1000 / window_ms;
}

// The power spectra and the cross-spectrum of a noise stimulus and the spikes. Both are tapered
// with half a period of a sine. Otherwise the window's ends would add noise to a regular spike
// train.
class SpectrumSums {
 public:
  // There must be at least two harmonics.
  SpectrumSums(size_t harmonics, double window_ms, int64_t first_trial);

  // The trial's stimulus is the real part of Σ harmonics[k - 1] exp(2 pi i k t / window).
  void Add(std::span<const double> spikes_ms, std::span<const std::complex<double>> harmonics);
  void Merge(const SpectrumSums& other);

  std::vector<SpectrumPoint> Spectrum(int64_t trials) const;
  // In bits/s.
  std::optional<Measure> Information(int64_t trials) const;

  void Save(std::string& bytes) const;
  [[nodiscard]] bool Load(ByteReader& reader, int64_t trials);

 private:
  double window_ms_;
  std::vector<CrossSums> sums_;
  TrialGroups groups_;
  SpikeTransform transform_;
};

}  // namespace heminode::internal

#endif  // HEMINODE_RESPONSE_SPECTRUM_H_
