#ifndef HEMINODE_STATISTICS_FIRING_H_
#define HEMINODE_STATISTICS_FIRING_H_

#include <cstdint>
#include <optional>

namespace heminode {

// Why a root fired no spike. These numbers are stored, and are those of the API's ZeroRateReason.
enum class ZeroRateReason : uint8_t {
  kNone,                 // The root fired, or no reason was recorded.
  kBelowThreshold,       // The root stayed near rest: the input is too weak to make it fire.
  kBelowSpikeLevel,      // The root's voltage oscillated, but its peaks stayed below the level.
  kDepolarisationBlock,  // The input is so strong that the root stayed depolarised.
  kNotRearmed,           // The root crossed the spike level, but stayed above the re-arm level.
  kMixed,                // Only in a summary: the trees are silent for different reasons.
};

// The root's firing statistics. A value is absent, never NaN, if too few spikes define it.
struct Firing {
  double rate_hz = 0;
  std::optional<double> rate_se_hz = std::nullopt;
  std::optional<double> cv = std::nullopt;
  std::optional<double> cv_se = std::nullopt;
  int64_t spikes = 0;
  double measured_s = 0;
  int64_t trials = 0;
  ZeroRateReason zero_rate_reason = ZeroRateReason::kNone;

  friend bool operator==(const Firing&, const Firing&) = default;
};

}  // namespace heminode

#endif  // HEMINODE_STATISTICS_FIRING_H_
