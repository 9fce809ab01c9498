#ifndef HEMINODE_THRESHOLD_THRESHOLD_H_
#define HEMINODE_THRESHOLD_THRESHOLD_H_

#include <functional>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "heminode/model/parameters.h"
#include "heminode/tree/tree.h"

namespace heminode {

// Currents into each leaf (µA/cm²), without noise.
struct Threshold {
  // The onset is the lowest current at which a tree brought slowly up from rest keeps its root
  // firing. The offset is the lowest at which a firing tree continues to fire. Both are absent if
  // the root never fires.
  std::optional<double> onset = std::nullopt;
  std::optional<double> offset = std::nullopt;
  // (N/H) times the current at which a single node's rest loses stability; absent if it never does.
  // With unequal nodes, N and H are the areas of all the nodes and of the leaves.
  std::optional<double> limit = std::nullopt;
};

// Uses the model, areas, kappas, membrane and detection levels of `parameters`, and nothing else.
// `keep_going` is asked every few milliseconds, and may block; false ends the search as cancelled.
absl::StatusOr<Threshold> FindThreshold(const Tree& tree, const Parameters& parameters,
                                        const std::function<bool()>& keep_going = nullptr);

namespace internal {

// As Unit::Key, for a threshold search. It fails just when FindThreshold would refuse its input.
absl::StatusOr<std::string> ThresholdKey(const Tree& tree, const Parameters& parameters);
// The time that one typical core needs, roughly.
double ExpectedThresholdCoreSeconds(const Tree& tree, const Parameters& parameters);

}  // namespace internal
}  // namespace heminode

#endif  // HEMINODE_THRESHOLD_THRESHOLD_H_
