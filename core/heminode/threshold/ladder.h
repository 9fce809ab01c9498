#ifndef HEMINODE_THRESHOLD_LADDER_H_
#define HEMINODE_THRESHOLD_LADDER_H_

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "heminode/kernel/spike_detector.h"
#include "heminode/kernel/stepper.h"
#include "heminode/model/circuit.h"
#include "heminode/model/parameters.h"

namespace heminode::internal {

// Sixteen noiseless copies of a circuit, each on a rung with a current of its own. The circuit is
// made for a leaf current of 1. All start at the rest without input.
class Ladder {
 public:
  static constexpr int32_t kRungs = 16;
  using Currents = std::array<double, kRungs>;

  // One rung at one moment.
  struct Foothold {
    std::string state;
    int32_t rung = 0;
    double current = 0;
  };

  // `keep_going` must be callable, and outlive the ladder.
  Ladder(const Circuit& circuit, const Scheme& scheme, const Detection& detection,
         const std::function<bool()>& keep_going);

  Foothold Mark(int32_t rung) const;
  // Puts every rung where `foothold` was.
  void ReturnTo(const Foothold& foothold);

  // Moves each rung's current linearly to its target.
  absl::Status Ramp(const Currents& targets, double duration_ms);
  absl::Status Hold(double duration_ms) { return Ramp(currents_, duration_ms); }

  // Whether the root has spiked twice in the last `window_ms`, and is not overdue to spike again.
  bool Fires(int32_t rung, double window_ms) const;

 private:
  double dt_ms_;
  int64_t steps_between_asking_;
  int32_t chunk_steps_;  // One stair of a ramp: too short to excite anything.
  const std::function<bool()>& keep_going_;
  std::unique_ptr<Stepper> stepper_;
  SpikeDetector detector_;
  Currents currents_ = {};
  std::array<std::vector<double>, kRungs> spikes_ms_;
};

}  // namespace heminode::internal

#endif  // HEMINODE_THRESHOLD_LADDER_H_
