#ifndef HEMINODE_STATISTICS_FIRING_H_
#define HEMINODE_STATISTICS_FIRING_H_

#include <cstdint>
#include <optional>

namespace heminode {

// How a root fires. A value that the spikes seen cannot define is absent; none is NaN.
struct Firing {
  double rate_hz = 0;
  std::optional<double> rate_se_hz = std::nullopt;
  std::optional<double> cv = std::nullopt;
  std::optional<double> cv_se = std::nullopt;
  int64_t spikes = 0;
  double measured_s = 0;
  int64_t trials = 0;

  friend bool operator==(const Firing&, const Firing&) = default;
};

}  // namespace heminode

#endif  // HEMINODE_STATISTICS_FIRING_H_
