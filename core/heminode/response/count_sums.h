#ifndef HEMINODE_RESPONSE_COUNT_SUMS_H_
#define HEMINODE_RESPONSE_COUNT_SUMS_H_

#include <cstdint>
#include <string>

#include "heminode/numerics/bytes.h"
#include "heminode/response/measure.h"

namespace heminode::internal {

// The trials that a sum was taken over.
struct TrialSample {
  int64_t trials = 0;
  // False if neither noise nor the stimulus differs between trials.
  bool random = true;
};

// Sums over trials of the number of spikes in one span of time. They are whole numbers, and so are
// exact below 2^53.
struct CountSums {
  double spikes = 0;
  double squares = 0;

  void Add(double count) {
    spikes += count;
    squares += count * count;
  }
  void Merge(const CountSums& other) {
    spikes += other.spikes;
    squares += other.squares;
  }

  // An unbiased estimate of the variance of `spikes`, or 0 from one trial.
  double Variance(int64_t trials) const;
  // In Hz, for a span of this length.
  Measure Rate(TrialSample sample, double span_ms) const;

  // As two doubles, or as two short counts if they are small enough.
  void Save(std::string& bytes) const;
  [[nodiscard]] bool Load(ByteReader& reader, int64_t trials);
};

}  // namespace heminode::internal

#endif  // HEMINODE_RESPONSE_COUNT_SUMS_H_
