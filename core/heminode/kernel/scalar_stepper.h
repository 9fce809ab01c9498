#ifndef HEMINODE_KERNEL_SCALAR_STEPPER_H_
#define HEMINODE_KERNEL_SCALAR_STEPPER_H_

#include <vector>

#include "heminode/kernel/stepper.h"
#include "heminode/numerics/random.h"

namespace heminode::internal {

// Both methods written plainly, in double precision and with the exact rate functions.
class ScalarStepper final : public Stepper {
 public:
  ScalarStepper(const Circuit& circuit, const Scheme& scheme, std::span<const uint64_t> seeds,
                const StimulusRows* stimulus = nullptr);

  absl::Status Advance(int32_t steps, float* root, std::span<const int32_t> probes,
                       float* probed) override;
  void Save(std::string& bytes) const override;
  void Load(ByteReader& reader) override;

 private:
  struct Node {
    double v;  // mV
    double m;
    double last_m;  // A step earlier. Only the fast method uses it.
    double h;
  };
  struct Trial {
    std::vector<Node> nodes;
    Random random;
  };

  // The mean input (µA/cm²) to compartment `i` over the next step.
  double DrawInput(size_t i, double stimulus, Trial& trial) const;
  void EulerStep(double stimulus, Trial& trial);
  void StaggeredStep(double stimulus, Trial& trial);

  std::vector<Compartment> compartments_;
  std::vector<double> gains_;
  Scheme scheme_;
  const StimulusRows* stimulus_;
  int64_t steps_taken_ = 0;  // Saved only with a stimulus.
  std::vector<Trial> trials_;
  std::vector<double> inflow_;       // Scratch, µA/cm².
  std::vector<double> conductance_;  // Scratch, mS/cm².
  std::vector<double> second_half_;  // Scratch: the voltage's change there, over that in the first.
};

}  // namespace heminode::internal

#endif  // HEMINODE_KERNEL_SCALAR_STEPPER_H_
