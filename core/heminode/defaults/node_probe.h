#ifndef HEMINODE_DEFAULTS_NODE_PROBE_H_
#define HEMINODE_DEFAULTS_NODE_PROBE_H_

#include <array>
#include <optional>
#include <string>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "heminode/model/membrane.h"
#include "heminode/model/stimulus.h"

namespace heminode::internal {

// The lowest and highest voltage (mV) of a node that has settled.
struct VoltageRange {
  double trough = 0;
  double peak = 0;
};

// Measures one node without noise, and remembers the answers. A new answer takes about a
// millisecond. Not thread-safe.
class NodeProbe {
 public:
  // The current at which rest loses its stability; absent if it never does.
  std::optional<double> Onset(const Membrane& membrane);
  // Absent if the voltage runs away.
  std::optional<VoltageRange> Range(const Membrane& membrane, double current);
  // Polyline::ShareLostAt, for a stimulus that is a waveform.
  double ShareLostAt(const Stimulus& stimulus, double dt_us);
  // Whether this probe has used its few seconds of time. Callers should then assume the worst case.
  bool exhausted() const { return ranges_.size() >= kMaxRanges; }

 private:
  static constexpr size_t kMaxRanges = 5000;

  using Key = std::array<double, 7>;  // The membrane, then the current.

  absl::flat_hash_map<Key, std::optional<double>> onsets_;
  absl::flat_hash_map<Key, std::optional<VoltageRange>> ranges_;
  absl::flat_hash_map<std::pair<std::string, double>, double> lost_shares_;
};

}  // namespace heminode::internal

#endif  // HEMINODE_DEFAULTS_NODE_PROBE_H_
