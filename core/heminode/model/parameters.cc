#include "heminode/model/parameters.h"

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <string>

#include "absl/strings/str_format.h"
#include "heminode/status_macros.h"

namespace heminode {
namespace {

// The ranges are far wider than physiology, and keep all arithmetic far from overflow.
constexpr double kMaxCurrent = 1e5;
constexpr double kMaxNoise = 1e7;
constexpr double kMaxVoltage = 200;
constexpr double kMaxKappa = 1e9;
constexpr double kMaxAreaRatio = 1e6;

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

}  // namespace

double DefaultStepUs(Method method) { return method == Method::kEuler ? 0.1 : 50; }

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
  HEMINODE_RETURN_IF_ERROR(CheckVariation(p.leaf_current, current));
  return CheckVariation(p.leaf_noise, noise);
}

}  // namespace heminode
