#ifndef HEMINODE_KERNEL_EULER_STABILITY_H_
#define HEMINODE_KERNEL_EULER_STABILITY_H_

#include "absl/status/status.h"
#include "heminode/model/circuit.h"
#include "heminode/model/membrane.h"

namespace heminode::internal {

// Refuses a step at which Euler's method would be unstable with the sodium channels fully open, and
// names one at which it is stable.
absl::Status CheckEulerStep(const Circuit& circuit, const Membrane& membrane, double dt_us);

}  // namespace heminode::internal

#endif  // HEMINODE_KERNEL_EULER_STABILITY_H_
