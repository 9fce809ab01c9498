#include "heminode/response/count_sums.h"

#include <algorithm>
#include <cmath>

#include "heminode/response/encoding.h"

namespace heminode::internal {

double CountSums::Variance(int64_t trials) const {
  if (trials < 2) return 0;
  const auto n = static_cast<double>(trials);
  return std::max(0.0, squares - spikes * (spikes / n)) * n / (n - 1);
}

Measure CountSums::Rate(TrialSample sample, double span_ms) const {
  const auto n = static_cast<double>(sample.trials);
  Measure count = {.value = spikes};
  if (!sample.random) {
    count.se = 0;
  } else if (sample.trials > 1) {
    const double variance = Variance(sample.trials);
    count.scatter = std::sqrt(variance);
    // Two spikes more than were seen, since a count that is low by chance has too low a variance.
    count.se = std::sqrt(variance * Square(StudentFactor(n - 1)) + 2);
  }
  return Scaled(count, 1000 / (span_ms * n));
}

void CountSums::Save(std::string& bytes) const {
  if (squares < kMaxEncodedCount) {
    AppendCount(bytes, static_cast<int64_t>(spikes));
    AppendCount(bytes, static_cast<int64_t>(squares));
  } else {
    AppendCount(bytes, kMaxEncodedCount);
    AppendBytes(bytes, spikes, squares);
  }
}

bool CountSums::Load(ByteReader& reader, int64_t trials) {
  int64_t count = 0;
  if (!ReadCount(reader, count)) return false;
  if (count < kMaxEncodedCount) {
    spikes = static_cast<double>(count);
    if (!ReadCount(reader, count)) return false;
    squares = static_cast<double>(count);
  } else if (!ReadFinite(reader, spikes, squares)) {
    return false;
  }
  const double most = spikes * spikes;
  return spikes >= 0 && squares >= spikes && squares <= most * (1 + 1e-9) &&
         squares * static_cast<double>(trials) >= most * (1 - 1e-9);
}

}  // namespace heminode::internal
