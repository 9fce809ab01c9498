#ifndef HEMINODE_KERNEL_STEPPER_H_
#define HEMINODE_KERNEL_STEPPER_H_

#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "absl/status/status.h"
#include "heminode/kernel/stimulus_rows.h"
#include "heminode/model/circuit.h"
#include "heminode/model/membrane.h"
#include "heminode/model/parameters.h"
#include "heminode/numerics/bytes.h"

namespace heminode::internal {

struct Scheme {
  Method method = Method::kFast;
  double dt_ms = 0;
  Membrane membrane = {};
};

inline Scheme SchemeOf(const Parameters& parameters) {
  const double dt_us = parameters.dt_us.value_or(DefaultStepUs(parameters.method));
  return {.method = parameters.method, .dt_ms = dt_us / 1000, .membrane = parameters.membrane};
}

// Whether the scheme uses the vector kernel. If not, trials are computed one after another.
bool IsVectorised(const Scheme& scheme);

// Integrates independent trials of one circuit, one in each lane, starting from the resting state
// without input. A lane's voltages depend only on its seed: not on the other lanes, nor on how the
// steps are divided among calls.
class Stepper {
 public:
  // One lane for each seed. A multiple of 16 lanes fills the vectors, and 32 hide latency better.
  // `stimulus` is for a circuit with gains, and must outlive the stepper.
  static std::unique_ptr<Stepper> Create(const Circuit& circuit, const Scheme& scheme,
                                         std::span<const uint64_t> seeds,
                                         const StimulusRows* stimulus = nullptr);
  virtual ~Stepper() = default;

  // The length of a row of root voltages: the lanes, rounded up to a multiple of 16.
  static constexpr int32_t RowLength(int32_t lanes) { return (lanes + 15) / 16 * 16; }

  // Takes `steps` steps. After each, it writes a row to `root` with every lane's root voltage (mV),
  // and a row to `probed` with lane 0's voltage in each compartment of `probes`. It fails if a
  // voltage exceeds kRunawayVoltage.
  virtual absl::Status Advance(int32_t steps, float* root, std::span<const int32_t> probes = {},
                               float* probed = nullptr) = 0;

  // The state, in a form that does not depend on the vector width.
  virtual void Save(std::string& bytes) const = 0;
  virtual void Load(ByteReader& reader) = 0;

 protected:
  // In mV. No real membrane reaches this, and far beyond it the fast method can have numerical
  // oscillations that look like spikes.
  static constexpr double kRunawayVoltage = 1000;
  static absl::Status RunawayError();
};

}  // namespace heminode::internal

#endif  // HEMINODE_KERNEL_STEPPER_H_
