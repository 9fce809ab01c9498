#ifndef HEMINODE_ENSEMBLE_CLASSES_H_
#define HEMINODE_ENSEMBLE_CLASSES_H_

#include <cstdint>
#include <memory>
#include <optional>

#include "absl/status/statusor.h"
#include "heminode/ensemble/ensemble.h"
#include "heminode/tree/tree.h"

namespace heminode {

// What makes two trees one class.
enum class GroupBy : uint8_t { kShape, kTuple, kSize };

struct EnsembleLimits {
  int64_t max_classes = 2'000'000;  // Classes enumerated, or trees drawn.
  int64_t max_nodes = 100'000;      // In any one tree.
};

// The classes of an ensemble, in a fixed order, with probabilities that sum to 1. A class takes a
// few bytes at most, since its tree is built on demand. Immutable, and safe to share among threads.
class TreeClasses {
 public:
  virtual ~TreeClasses() = default;

  virtual int64_t count() const = 0;
  // These two take well under a microsecond.
  virtual double Probability(int64_t index) const = 0;
  virtual TreeSize Size(int64_t index) const = 0;
  // The tree that stands for the class: one that the ensemble can produce, numbered canonically.
  // docs/model.md says which it is. Cache keys depend on the choice.
  virtual Tree Representative(int64_t index) const = 0;
};

// If a limit is exceeded, these two quickly return kResourceExhausted. The message names the limit
// and suggests alternatives.

// Every class that can occur, with its exact probability.
absl::StatusOr<std::shared_ptr<const TreeClasses>> Enumerate(const Ensemble& ensemble,
                                                             GroupBy group_by,
                                                             const EnsembleLimits& limits = {});

// Draws trees. Draw i depends only on the ensemble, `seed` and i, on any machine. Without
// `group_by` each draw is a class and stands for itself. With it, classes come in the order of
// their first draws, and a probability is a share of the draws.
absl::StatusOr<std::shared_ptr<const TreeClasses>> Sample(
    const Ensemble& ensemble, int64_t draws, uint64_t seed,
    std::optional<GroupBy> group_by = std::nullopt, const EnsembleLimits& limits = {});

}  // namespace heminode

#endif  // HEMINODE_ENSEMBLE_CLASSES_H_
