#ifndef HEMINODE_KERNEL_VECTOR_STEPPER_H_
#define HEMINODE_KERNEL_VECTOR_STEPPER_H_

#include <vector>

#include "heminode/kernel/lanes.h"
#include "heminode/kernel/step_plan.h"
#include "heminode/kernel/stepper.h"

namespace heminode::internal {

// The fast method in single precision: keeps the lanes' state, and hands it to the vector kernel.
class VectorStepper final : public Stepper {
 public:
  VectorStepper(const Circuit& circuit, const Scheme& scheme, std::span<const uint64_t> seeds,
                const StimulusRows* stimulus = nullptr);

  absl::Status Advance(int32_t steps, float* root, std::span<const int32_t> probes,
                       float* probed) override;
  void Save(std::string& bytes) const override;
  void Load(ByteReader& reader) override;

 private:
  // A lane's entry in a row of one of its group's arrays.
  template <typename Number>
  Number& At(hwy::AlignedFreeUniquePtr<Number[]> LaneGroup::* array, size_t row,
             int32_t lane) const {
    return (groups_[lane / width_].*array)[row * width_ + lane % width_];
  }
  // Calls `use` with each number of a lane's state.
  template <typename Use>
  void ForEachNumber(int32_t lane, Use use) const;
  // Idle lanes repeat the last real one, so that they cannot fail where no real lane does.
  void FillIdleLanes();

  int32_t lanes_;
  int32_t width_;
  StepPlan plan_;
  size_t field_rows_;
  const StimulusRows* stimulus_;
  int64_t steps_begun_ = 0;  // Saved only with a stimulus.
  std::vector<LaneGroup> groups_;
};

}  // namespace heminode::internal

#endif  // HEMINODE_KERNEL_VECTOR_STEPPER_H_
