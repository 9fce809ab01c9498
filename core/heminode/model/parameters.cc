#include "heminode/model/parameters.h"

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <string>

#include "absl/strings/str_format.h"
#include "heminode/model/stimulus_range.h"
#include "heminode/status_macros.h"

namespace heminode {
namespace {

// The ranges are far wider than physiology, and keep all arithmetic far from overflow.
constexpr double kMaxCurrent = 1e5;
constexpr double kMaxNoise = 1e7;
constexpr double kMaxVoltage = 200;
constexpr double kMaxKappa = 1e9;
constexpr double kMaxAreaRatio = 1e6;
constexpr double kMaxGain = 1e3;
constexpr double kMaxWindowMs = Stimulus::kMaxWindowMs;
constexpr double kMaxFrequencyHz = 1e5;

struct Bounded {
  const char* name;
  double value;
  double low;
  double high;
  const char* unit;
};

absl::Status CheckRanges(std::initializer_list<Bounded> values) {
  for (const Bounded& v : values) {
    if (v.value >= v.low && v.value <= v.high) continue;
    return absl::InvalidArgumentError(absl::StrFormat("%s must be from %g to %g %s, but is %.12g",
                                                      v.name, v.low, v.high, v.unit, v.value));
  }
  return absl::OkStatus();
}

absl::Status CheckVariation(const LeafVariation& variation, Bounded common) {
  for (const double value : variation.values) {
    const std::string name = absl::StrFormat("each leaf's %s", common.name);
    HEMINODE_RETURN_IF_ERROR(
        CheckRanges({{name.c_str(), value, common.low, common.high, common.unit}}));
  }
  if (variation.sd == 0) return absl::OkStatus();
  const std::string name = absl::StrFormat("%s_sd", common.name);
  HEMINODE_RETURN_IF_ERROR(
      CheckRanges({{name.c_str(), variation.sd, 0, common.high, common.unit}}));
  if (!variation.values.empty()) {
    return absl::InvalidArgumentError(
        absl::StrFormat("give either a %s for each leaf or %s, not both", common.name, name));
  }
  if (variation.distribution == LeafDistribution::kLognormal && common.value <= 0) {
    return absl::InvalidArgumentError(
        absl::StrFormat("a lognormal %s needs a mean above 0; raise %s, or set %s to 0",
                        common.name, common.name, name));
  }
  return absl::OkStatus();
}

absl::Status CheckAreas(const std::vector<double>& areas) {
  if (areas.empty()) return absl::OkStatus();
  for (const double area : areas) {
    if (area > 0 && std::isfinite(area)) continue;
    return absl::InvalidArgumentError(
        absl::StrFormat("each node's area must be finite and above 0, but one is %g", area));
  }
  const auto [least, most] = std::ranges::minmax(areas);
  if (most / least <= kMaxAreaRatio) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrFormat("the largest node has %g times the area of the smallest, and the limit is %g",
                      most / least, kMaxAreaRatio));
}

absl::Status CheckScaledWaveform(const Stimulus& stimulus) {
  if (!stimulus.waveform) return absl::InvalidArgumentError("the waveform has no samples");
  const internal::StimulusRange range = internal::RangeOf(stimulus);
  const char* name = "the waveform times the amplitude";
  return CheckRanges({{name, range.least, -kMaxCurrent, kMaxCurrent, "uA/cm2"},
                      {name, range.most, -kMaxCurrent, kMaxCurrent, "uA/cm2"}});
}

absl::Status CheckStimulusRanges(const Stimulus& s) {
  if (!s.present()) return absl::OkStatus();
  HEMINODE_RETURN_IF_ERROR(CheckRanges(
      {{"amplitude", s.amplitude, internal::IsRandom(s) ? 0 : -kMaxCurrent, kMaxCurrent, "uA/cm2"},
       {"window_ms", s.window_ms, 1, kMaxWindowMs, "ms"}}));
  for (const double gain : s.leaf_gains) {
    HEMINODE_RETURN_IF_ERROR(
        CheckRanges({{"each leaf's gain", gain, -kMaxGain, kMaxGain, "times the stimulus"}}));
  }
  const Bounded onset = {"onset_ms", s.onset_ms, 0, kMaxWindowMs, "ms"};
  const Bounded hold = {"hold_ms", s.hold_ms, 0, kMaxWindowMs, "ms"};
  switch (s.kind) {
    case StimulusKind::kStep:
      return CheckRanges({onset, hold});
    case StimulusKind::kRamp:
      return CheckRanges({onset, {"rise_ms", s.rise_ms, 0, kMaxWindowMs, "ms"}, hold});
    case StimulusKind::kSine:
      return CheckRanges({{"frequency_hz", s.frequency_hz, 1e-4, kMaxFrequencyHz, "Hz"}});
    case StimulusKind::kNoise:
      return CheckRanges({{"cutoff_hz", s.cutoff_hz, 1e-4, kMaxFrequencyHz, "Hz"}});
    case StimulusKind::kWaveform:
      return CheckScaledWaveform(s);
    default:
      return absl::OkStatus();
  }
}

}  // namespace

double DefaultStepUs(Method method) { return method == Method::kEuler ? 0.1 : 100; }

absl::Status Validate(const Parameters& p) {
  const Membrane& membrane = p.membrane;
  const Bounded current = {"current", p.current, -kMaxCurrent, kMaxCurrent, "uA/cm2"};
  const Bounded noise = {"noise", p.noise, 0, kMaxNoise, "(uA/cm2)^2 ms"};
  HEMINODE_RETURN_IF_ERROR(CheckRanges({
      {"kappa", p.kappa, 0, kMaxKappa, "mS/cm2"},
      current,
      noise,
      {"capacitance", membrane.capacitance, 0.01, 1000, "uF/cm2"},
      {"g_na", membrane.g_na, 0, 1e5, "mS/cm2"},
      {"v_na", membrane.v_na, -kMaxVoltage, kMaxVoltage, "mV"},
      {"g_leak", membrane.g_leak, 1e-3, 1e4, "mS/cm2"},
      {"v_leak", membrane.v_leak, -kMaxVoltage, kMaxVoltage, "mV"},
      {"beta_m_slope", membrane.beta_m_slope, 0.1, 1000, "mV"},
      {"spike_level", p.detection.spike_level, -kMaxVoltage, kMaxVoltage, "mV"},
      {"rearm_level", p.detection.rearm_level, -kMaxVoltage, kMaxVoltage, "mV"},
      {"dt_us", p.dt_us.value_or(DefaultStepUs(p.method)), 1e-4, 1000, "us"},
      {"discard_ms", p.discard_ms, 0, 1e7, "ms"},
  }));
  if (p.detection.rearm_level >= p.detection.spike_level) {
    return absl::InvalidArgumentError(
        absl::StrFormat("rearm_level (%g mV) must be below spike_level (%g mV)",
                        p.detection.rearm_level, p.detection.spike_level));
  }
  for (const double kappa : p.link_kappas) {
    HEMINODE_RETURN_IF_ERROR(CheckRanges({{"each link's kappa", kappa, 0, kMaxKappa, "mS/cm2"}}));
  }
  HEMINODE_RETURN_IF_ERROR(CheckAreas(p.node_areas));
  HEMINODE_RETURN_IF_ERROR(CheckStimulusRanges(p.stimulus));
  HEMINODE_RETURN_IF_ERROR(CheckVariation(p.leaf_current, current));
  return CheckVariation(p.leaf_noise, noise);
}

}  // namespace heminode
