#include "heminode/kernel/stepper.h"

#include "absl/strings/str_cat.h"
#include "heminode/kernel/scalar_stepper.h"
#include "heminode/kernel/vector_stepper.h"

namespace heminode::internal {

bool IsVectorised(const Scheme& scheme) {
  // A shorter step changes the state by too little for single precision, and a steeper beta_m is
  // too sharply curved for the gate table.
  return scheme.method == Method::kFast && scheme.dt_ms >= 0.001 * scheme.membrane.capacitance &&
         scheme.dt_ms >= 0.002 && scheme.membrane.beta_m_slope >= 4;
}

std::unique_ptr<Stepper> Stepper::Create(const Circuit& circuit, const Scheme& scheme,
                                         std::span<const uint64_t> seeds,
                                         const StimulusRows* stimulus) {
  if (IsVectorised(scheme))
    return std::make_unique<VectorStepper>(circuit, scheme, seeds, stimulus);
  return std::make_unique<ScalarStepper>(circuit, scheme, seeds, stimulus);
}

absl::Status Stepper::RunawayError() {
  return absl::OutOfRangeError(absl::StrCat("a voltage went beyond ", kRunawayVoltage,
                                            " mV; lower the current, the noise or the step"));
}

}  // namespace heminode::internal
