#include "heminode/response/count_histogram.h"

#include <algorithm>
#include <cmath>

#include "heminode/response/encoding.h"

namespace heminode::internal {

void CountHistogram::Add(double stimulus, int64_t spikes) {
  const double cell = std::clamp<double>(std::round(stimulus * kCellsPerSd), -kLastCell, kLastCell);
  ++cells_[{spikes, static_cast<int32_t>(cell)}];
}

void CountHistogram::Merge(const CountHistogram& other) {
  for (const auto& [key, trials] : other.cells_) cells_[key] += trials;
}

void CountHistogram::Save(std::string& bytes) const {
  for (const auto& [key, trials] : cells_) {
    AppendCount(bytes, key.spikes);
    AppendCount(bytes, key.cell + kLastCell);
    AppendCount(bytes, trials);
  }
}

bool CountHistogram::Load(ByteReader& reader, int64_t trials, double spikes) {
  while (trials > 0) {
    int64_t count = 0;
    int64_t cell = 0;
    int64_t in_cell = 0;
    if (!ReadCount(reader, count) || !ReadCount(reader, cell) || !ReadCount(reader, in_cell) ||
        cell > int64_t{2} * kLastCell || in_cell == 0 ||
        !cells_.emplace(Key{count, static_cast<int32_t>(cell) - kLastCell}, in_cell).second) {
      return false;
    }
    trials -= in_cell;
    spikes -= static_cast<double>(count) * static_cast<double>(in_cell);
  }
  return trials == 0 && spikes == 0;
}

}  // namespace heminode::internal
