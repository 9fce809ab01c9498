#ifndef HEMINODE_SERVER_WORK_RECORDED_H_
#define HEMINODE_SERVER_WORK_RECORDED_H_

// What a batch can record besides its result: spike times and voltages.

#include <cstdint>
#include <span>
#include <string>

namespace heminode::server {

// A chunk holds no more than this, or else one sample of voltages.
inline constexpr size_t kMaxChunkBytes = size_t{256} * 1024;

// Voltages are stored under this trial number, apart from the spikes.
inline constexpr int64_t kVoltageTrial = -1;

struct RecordedChunk {
  int64_t trial = 0;
  std::string bytes = {};  // Doubles for spikes and floats for voltages, little-endian.
};

// Consecutive spikes of one trial, in ms from the start of its measured window.
struct StoredSpikes {
  int64_t trial = 0;
  double trial_duration_ms = 0;
  std::span<const double> times_ms = {};
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_WORK_RECORDED_H_
