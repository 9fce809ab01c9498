#ifndef HEMINODE_KERNEL_VECTOR_STEPPER_H_
#define HEMINODE_KERNEL_VECTOR_STEPPER_H_

#include <vector>

#include "heminode/kernel/lanes.h"
#include "heminode/kernel/step_plan.h"
#include "heminode/kernel/stepper.h"

namespace heminode::internal {

// Trials of one circuit, one for each seed.
struct LanePart {
  const Circuit* circuit;
  std::span<const uint64_t> seeds;
  const StimulusRows* stimulus = nullptr;
};

// The fast method in single precision: keeps the lanes' state, and hands it to the vector kernel.
class VectorStepper final : public Stepper {
 public:
  VectorStepper(const Circuit& circuit, const Scheme& scheme, std::span<const uint64_t> seeds,
                const StimulusRows* stimulus = nullptr);
  // The parts take consecutive lanes. Their circuits must have equal WiringOf.
  VectorStepper(const std::vector<LanePart>& parts, const Scheme& scheme);

  // These three are for a stepper with one part.
  absl::Status Advance(int32_t steps, float* root, std::span<const int32_t> probes,
                       float* probed) override;
  void Save(std::string& bytes) const override { SavePart(0, bytes); }
  void Load(ByteReader& reader) override { LoadPart(0, reader); }

  // As Advance, but each part fails by itself. The others are not affected.
  void Step(int32_t steps, float* root, std::span<const int32_t> probes = {},
            float* probed = nullptr);
  absl::Status StatusOf(size_t part) const;

  // The lanes draw their noise together. So parts that have taken different numbers of steps can be
  // loaded into one stepper only if those numbers are multiples of this.
  static constexpr int32_t kStepsPerCycle = kGaussiansAhead;
  void SavePart(size_t part, std::string& bytes) const;
  void LoadPart(size_t part, ByteReader& reader);

 private:
  struct Part {
    int32_t first_lane;
    int32_t lanes;
    const StimulusRows* stimulus;
    int64_t steps_begun = 0;  // Saved only with a stimulus.
  };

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
  void SetConstants(const std::vector<LanePart>& parts);
  // Writes each lane's stimulus in the next `steps` steps.
  void FillStimuli(int32_t steps, float* rows);

  int32_t lanes_;
  int32_t width_;
  StepPlan plan_;
  size_t field_rows_;
  std::vector<Part> parts_;
  std::vector<LaneGroup> groups_;
  hwy::AlignedFreeUniquePtr<float[]> part_stimuli_;  // Scratch, with several parts.
};

}  // namespace heminode::internal

#endif  // HEMINODE_KERNEL_VECTOR_STEPPER_H_
