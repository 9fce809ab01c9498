#include "server/parameters/bindings.h"

#include <string_view>
#include <vector>

#include "server/parameters/parameter.h"

namespace heminode::server {
namespace {

struct Binding {
  const Parameter& parameter;
  void (*set)(Parameters&, double);
};

// Binds the parameter of this name to a member of heminode::Parameters.
#define HEMINODE_BIND(name, member)                                                   \
  Binding {                                                                           \
    ParameterNamed(name), [](Parameters& core, double value) { core.member = value; } \
  }

// The parameters that are not listed choose the trees, the duration or the analysis, or are seeds.
const std::vector<Binding>& Bindings() {
  static const auto* const kBindings = new std::vector{
      HEMINODE_BIND("kappa", kappa),
      HEMINODE_BIND("current", current),
      HEMINODE_BIND("noise", noise),
      HEMINODE_BIND("dt_us", dt_us),
      HEMINODE_BIND("discard_ms", discard_ms),
      HEMINODE_BIND("capacitance", membrane.capacitance),
      HEMINODE_BIND("g_na", membrane.g_na),
      HEMINODE_BIND("v_na", membrane.v_na),
      HEMINODE_BIND("g_leak", membrane.g_leak),
      HEMINODE_BIND("v_leak", membrane.v_leak),
      HEMINODE_BIND("beta_m_slope", membrane.beta_m_slope),
      HEMINODE_BIND("spike_level", detection.spike_level),
      HEMINODE_BIND("rearm_level", detection.rearm_level),
      HEMINODE_BIND("current_sd", leaf_current.sd),
      HEMINODE_BIND("noise_sd", leaf_noise.sd),
      HEMINODE_BIND("amplitude", stimulus.amplitude),
      HEMINODE_BIND("onset_ms", stimulus.onset_ms),
      HEMINODE_BIND("rise_ms", stimulus.rise_ms),
      HEMINODE_BIND("hold_ms", stimulus.hold_ms),
      HEMINODE_BIND("frequency_hz", stimulus.frequency_hz),
      HEMINODE_BIND("cutoff_hz", stimulus.cutoff_hz),
      HEMINODE_BIND("window_ms", stimulus.window_ms),
  };
  return *kBindings;
}

#undef HEMINODE_BIND

}  // namespace

void ApplyPoint(const v1::Point& point, Parameters& parameters) {
  const auto& reflection = *v1::Point::GetReflection();
  for (const auto& [parameter, set] : Bindings()) {
    if (reflection.HasField(point, parameter.value)) {
      set(parameters, reflection.GetDouble(point, parameter.value));
    } else if (parameter.rules.has_implied_value()) {
      set(parameters, parameter.rules.implied_value());
    }
  }
  // A double cannot hold every seed.
  if (point.has_seed()) parameters.seed = point.seed();
  if (point.has_leaf_seed()) parameters.leaf_seed = point.leaf_seed();
}

}  // namespace heminode::server
