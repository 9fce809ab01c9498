#include "heminode/run/unit.h"

#include <utility>

#include "heminode/defaults/step.h"
#include "heminode/kernel/euler_stability.h"
#include "heminode/model/links.h"
#include "heminode/numerics/bytes.h"
#include "heminode/run/key.h"
#include "heminode/status_macros.h"
#include "heminode/stimulus/resolution.h"

namespace heminode {
namespace {

// Appends nothing without a stimulus, and otherwise only what its kind uses.
void AppendStimulusToKey(const Stimulus& s, const Circuit& circuit, std::string& key) {
  if (!s.present()) return;
  internal::AppendLaterParameter(key, "stimulus", static_cast<double>(s.kind), /*implied=*/0);
  const auto append = [&key](auto... values) { internal::AppendBytes(key, (values + 0)...); };
  append(s.amplitude, s.window_ms);
  if (s.kind == StimulusKind::kStep) append(s.onset_ms, s.hold_ms);
  if (s.kind == StimulusKind::kRamp) append(s.onset_ms, s.rise_ms, s.hold_ms);
  if (s.kind == StimulusKind::kSine) append(s.frequency_hz);
  if (s.kind == StimulusKind::kNoise) append(s.cutoff_hz);
  if (s.kind == StimulusKind::kWaveform) key += s.waveform->digest();
  for (const double gain : circuit.gains) append(gain);
}

}  // namespace

Unit::Unit(Circuit circuit, Parameters parameters)
    : circuit_(std::move(circuit)), parameters_(std::move(parameters)) {}

absl::StatusOr<Unit> Unit::Create(const Tree& tree, const Parameters& parameters) {
  HEMINODE_ASSIGN_OR_RETURN(Circuit circuit, MakeCircuit(tree, parameters));
  HEMINODE_RETURN_IF_ERROR(internal::CheckFitsWindow(parameters.stimulus));
  Unit unit(std::move(circuit), parameters);
  internal::SimplifyLinks(tree, unit.parameters_);
  if (parameters.method == Method::kFast && !parameters.dt_us) {
    internal::NodeProbe probe;
    HEMINODE_ASSIGN_OR_RETURN(const internal::RootDrive drive, internal::DriveOf(tree, parameters));
    unit.parameters_.dt_us = internal::AccurateStepUs(parameters, drive, probe);
  }
  HEMINODE_RETURN_IF_ERROR(internal::CheckStepResolves(parameters.stimulus, unit.dt_us()));
  if (parameters.method == Method::kEuler) {
    HEMINODE_RETURN_IF_ERROR(
        internal::CheckEulerStep(unit.circuit_, parameters.membrane, unit.dt_us()));
  }
  return unit;
}

std::string Unit::Key() const { return internal::KeyWithVersion(*this, kEngineVersion); }

std::string internal::KeyWithVersion(const Unit& unit, int32_t engine_version) {
  const Circuit& circuit = unit.circuit();
  std::string key = "firing";
  key.reserve(128 + 36 * circuit.compartments.size());
  // Adding 0 turns -0 into 0.
  const auto append = [&key](auto... values) { internal::AppendBytes(key, (values + 0)...); };
  const Parameters& p = unit.parameters();
  const auto& [capacitance, g_na, v_na, g_leak, v_leak, beta_m_slope] = p.membrane;
  const auto& [spike_level, rearm_level] = p.detection;
  append(engine_version, static_cast<int32_t>(p.method), unit.dt_us(), p.discard_ms, p.seed);
  append(capacitance, g_na, v_na, g_leak, v_leak, beta_m_slope, spike_level, rearm_level);
  for (const auto& [parent, weight, link, current, noise] : circuit.compartments) {
    append(parent, weight, link, current, noise);
  }
  AppendStimulusToKey(p.stimulus, circuit, key);
  key.push_back(p.single_trial ? 1 : 0);
  return key;
}

}  // namespace heminode
