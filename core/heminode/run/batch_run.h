#ifndef HEMINODE_RUN_BATCH_RUN_H_
#define HEMINODE_RUN_BATCH_RUN_H_

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "heminode/run/batch.h"
#include "heminode/run/unit.h"
#include "heminode/statistics/tally.h"

namespace heminode::internal {

// What to keep beside the tally. Recording never changes a result.
struct Recording {
  bool spikes = false;
  // Compartments whose voltage is sampled in the batch's first trial, at 0, interval, 2 interval...
  // from the start of the measured window, up to but not including its end.
  std::vector<int32_t> compartments = {};
  double interval_ms = 0;
};

// Consecutive spikes of one trial, in ms from the start of its measured window.
struct SpikeTimes {
  int64_t trial = 0;
  std::vector<double> times_ms;
};

struct BatchState;

// Computes one batch, a slice of time at a time. Slicing, saving and restoring do not change the
// result.
class BatchRun {
 public:
  BatchRun(const Unit& unit, Batch batch, Recording recording = {});
  BatchRun(BatchRun&&) noexcept;
  BatchRun& operator=(BatchRun&&) noexcept;
  ~BatchRun();

  // Simulates for about `core_s` of a core's time, or to the end. It stops sooner if about a
  // megabyte of voltages is waiting for TakeVoltages. An error is final: a retry would repeat it.
  absl::Status Advance(double core_s);
  bool done() const;
  // From 0 to 1.
  double progress() const;

  // What was recorded since the last call. Trials without new spikes are left out.
  std::vector<SpikeTimes> TakeSpikes();
  // Whole samples: for each in turn, a voltage (mV) for each recorded compartment.
  std::vector<float> TakeVoltages();

  // Complete once done().
  Tally tally() const;

  // The state, without the recordings that have not been taken yet.
  std::string Checkpoint() const;
  // Continues from a checkpoint of the same unit, batch and recording. On error nothing changes.
  absl::Status Restore(std::string_view checkpoint);

 private:
  friend std::vector<absl::Status> AdvanceTogether(std::span<BatchRun* const> runs, double core_s);

  std::unique_ptr<BatchState> state_;
};

// The instruction set that the fast method uses on this machine, such as "AVX2".
std::string_view VectorTarget();

}  // namespace heminode::internal

#endif  // HEMINODE_RUN_BATCH_RUN_H_
