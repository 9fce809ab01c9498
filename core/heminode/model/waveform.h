#ifndef HEMINODE_MODEL_WAVEFORM_H_
#define HEMINODE_MODEL_WAVEFORM_H_

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace heminode {

// A recorded stimulus: samples joined by lines. It has its first value before the first sample, and
// its last value after the last. It cannot change, so any number of units can share it.
class Waveform {
 public:
  static constexpr int64_t kMaxSamples = 4'000'000;

  // Needs at least two samples. Times must increase, from 0 or later. Values must be finite.
  static absl::StatusOr<std::shared_ptr<const Waveform>> Create(std::vector<double> times_ms,
                                                                std::vector<double> values);

  std::span<const double> times_ms() const { return times_ms_; }
  std::span<const double> values() const { return values_; }
  double least() const { return least_; }
  double most() const { return most_; }
  // The SHA-256 hash of the samples.
  const std::string& digest() const { return digest_; }

 private:
  Waveform(std::vector<double> times_ms, std::vector<double> values);

  std::vector<double> times_ms_;
  std::vector<double> values_;
  double least_;
  double most_;
  std::string digest_;
};

}  // namespace heminode

#endif  // HEMINODE_MODEL_WAVEFORM_H_
