#ifndef HEMINODE_RESPONSE_SINE_H_
#define HEMINODE_RESPONSE_SINE_H_

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "heminode/numerics/bytes.h"
#include "heminode/response/count_sums.h"
#include "heminode/response/measure.h"

namespace heminode::internal {

// The rate's first harmonic is modulation_hz sin(2 pi f t + phase).
struct SineResponse {
  Measure modulation_hz;
  std::optional<Measure> phase_deg = std::nullopt;
  std::optional<Measure> vector_strength = std::nullopt;
};

// The length of the whole periods in a window.
double WholePeriodsMs(double window_ms, double frequency_hz);

// Each trial gives a vector: the sums over its spikes of sin(2 pi f t), of cos(2 pi f t), and of 1.
// These are the first and second moments of that vector.
class SineSums {
 public:
  // `spikes_ms` must cover whole periods.
  void Add(std::span<const double> spikes_ms, double frequency_hz);
  void Merge(const SineSums& other);

  SineResponse Estimate(TrialSample sample, double span_ms) const;

  void Save(std::string& bytes) const;
  [[nodiscard]] bool Load(ByteReader& reader);

 private:
  using Vector = std::array<double, 3>;

  // Of the sum over trials of the vector's product with `direction`.
  double Variance(const Vector& direction, double trials) const;

  Vector sums_ = {};
  std::array<double, 6> products_ = {};  // The lower triangle, by rows.
};

}  // namespace heminode::internal

#endif  // HEMINODE_RESPONSE_SINE_H_
