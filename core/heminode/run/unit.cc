#include "heminode/run/unit.h"

#include <utility>

#include "heminode/defaults/step.h"
#include "heminode/kernel/euler_stability.h"
#include "heminode/model/links.h"
#include "heminode/numerics/bytes.h"
#include "heminode/status_macros.h"

namespace heminode {

Unit::Unit(Circuit circuit, Parameters parameters)
    : circuit_(std::move(circuit)), parameters_(std::move(parameters)) {}

absl::StatusOr<Unit> Unit::Create(const Tree& tree, const Parameters& parameters) {
  HEMINODE_ASSIGN_OR_RETURN(Circuit circuit, MakeCircuit(tree, parameters));
  Unit unit(std::move(circuit), parameters);
  internal::SimplifyLinks(tree, unit.parameters_);
  if (parameters.method == Method::kFast && !parameters.dt_us) {
    internal::NodeProbe probe;
    HEMINODE_ASSIGN_OR_RETURN(const internal::RootDrive drive, internal::DriveOf(tree, parameters));
    unit.parameters_.dt_us = internal::AccurateStepUs(parameters, drive, probe);
  }
  if (parameters.method == Method::kEuler) {
    HEMINODE_RETURN_IF_ERROR(
        internal::CheckEulerStep(unit.circuit_, parameters.membrane, unit.dt_us()));
  }
  return unit;
}

std::string Unit::Key() const {
  std::string key = "firing";
  key.reserve(128 + 36 * circuit_.compartments.size());
  // Adding 0 turns -0 into 0.
  const auto append = [&key](auto... values) { internal::AppendBytes(key, (values + 0)...); };
  const Parameters& p = parameters_;
  const auto& [capacitance, g_na, v_na, g_leak, v_leak, beta_m_slope] = p.membrane;
  const auto& [spike_level, rearm_level] = p.detection;
  append(kEngineVersion, static_cast<int32_t>(p.method), dt_us(), p.discard_ms, p.seed);
  append(capacitance, g_na, v_na, g_leak, v_leak, beta_m_slope, spike_level, rearm_level);
  for (const auto& [parent, weight, link, current, noise] : circuit_.compartments) {
    append(parent, weight, link, current, noise);
  }
  key.push_back(p.single_trial ? 1 : 0);
  return key;
}

}  // namespace heminode
