#ifndef HEMINODE_RESPONSE_LATENCY_H_
#define HEMINODE_RESPONSE_LATENCY_H_

#include <cstdint>
#include <optional>
#include <string>

#include "heminode/numerics/bytes.h"
#include "heminode/response/count_sums.h"
#include "heminode/response/measure.h"

namespace heminode::internal {

// The moments of the first spike's latency, over the trials that have such a spike.
class LatencySums {
 public:
  void Add(double latency_ms);
  void Merge(const LatencySums& other);

  // The share of all trials that have a spike.
  Measure Probability(TrialSample sample) const;
  // The mean and the SD, in ms.
  std::optional<Measure> Latency(TrialSample sample) const;
  std::optional<Measure> Jitter(TrialSample sample) const;

  void Save(std::string& bytes) const;
  [[nodiscard]] bool Load(ByteReader& reader, int64_t trials);

 private:
  int64_t count_ = 0;
  double mean_ = 0;
  // Sums of powers of the distance from the mean. Plain powers would cancel when jitter is small.
  double second_ = 0;
  double third_ = 0;
  double fourth_ = 0;
};

}  // namespace heminode::internal

#endif  // HEMINODE_RESPONSE_LATENCY_H_
