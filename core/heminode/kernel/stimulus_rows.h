#ifndef HEMINODE_KERNEL_STIMULUS_ROWS_H_
#define HEMINODE_KERNEL_STIMULUS_ROWS_H_

#include <cstdint>

namespace heminode::internal {

// Tells a Stepper each lane's stimulus (µA/cm², before any gain) in each step.
class StimulusRows {
 public:
  virtual ~StimulusRows() = default;

  // Writes a row of Stepper::RowLength values for each of `steps` steps. Step 0 is a trial's first.
  // A value depends only on its lane and its step. A row's padding repeats the last lane.
  virtual void Fill(int64_t first_step, int32_t steps, float* rows) const = 0;
};

}  // namespace heminode::internal

#endif  // HEMINODE_KERNEL_STIMULUS_ROWS_H_
