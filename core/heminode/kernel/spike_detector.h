#ifndef HEMINODE_KERNEL_SPIKE_DETECTOR_H_
#define HEMINODE_KERNEL_SPIKE_DETECTOR_H_

#include <cstdint>
#include <string>
#include <vector>

#include "heminode/kernel/lanes.h"
#include "heminode/kernel/stepper.h"
#include "heminode/numerics/bytes.h"

namespace heminode::internal {

struct Crossing {
  int32_t lane;
  double step;  // Time in steps, interpolated. The first row that is scanned is at step 1.
};

// The detection levels, corrected so that crossings between two steps are counted too.
Detection LevelsForSteps(Detection detection, const Compartment& root, const Scheme& scheme);

// Finds spikes in rows of root voltages, as a Stepper writes them. It ignores their padding.
class SpikeDetector {
 public:
  SpikeDetector(int32_t lanes, const Detection& detection, double start_voltage);

  // Appends the spikes in the next `steps` rows. Each lane's come in order of time.
  void Scan(const float* rows, int32_t steps, std::vector<Crossing>& crossings) {
    Scan(rows, steps, Stepper::RowLength(lanes_), crossings);
  }
  // The same for rows that are `row_length` apart. Each must still be readable with its padding.
  void Scan(const float* rows, int32_t steps, int32_t row_length, std::vector<Crossing>& crossings);
  int64_t steps_scanned() const { return steps_scanned_; }

  void Save(std::string& bytes) const;
  void Load(ByteReader& reader);

 private:
  int32_t lanes_;
  float spike_level_;
  float rearm_level_;
  int64_t steps_scanned_ = 0;
  std::vector<float> last_row_;
  std::vector<uint64_t> armed_;  // A bit for each lane.
  std::vector<SpikeRow> found_;  // Scratch.
};

}  // namespace heminode::internal

#endif  // HEMINODE_KERNEL_SPIKE_DETECTOR_H_
