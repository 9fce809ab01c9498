#ifndef HEMINODE_ENSEMBLE_DRAWER_H_
#define HEMINODE_ENSEMBLE_DRAWER_H_

#include <cstdint>
#include <vector>

#include "absl/status/status.h"
#include "heminode/ensemble/branching.h"
#include "heminode/ensemble/classes.h"

namespace heminode::internal {

struct DrawnTree {
  std::vector<int32_t> children;  // Of each node, generation by generation.
  TreeTuple tuple;
  TreeSize size;
};

// Draws random trees of an ensemble. A tree depends only on the seed and the number of the draw.
class TreeDrawer {
 public:
  TreeDrawer(const Ensemble& ensemble, int64_t max_nodes);

  const Branching& branching() const { return branching_; }

  // Fails if the tree exceeds the node limit. `drawn` is reused to avoid allocations.
  absl::Status Draw(uint64_t seed, int64_t draw, DrawnTree& drawn) const;

 private:
  Branching branching_;
  int64_t max_nodes_;
};

// The index of a size among all those of an ensemble, as Enumerate lists them.
int64_t FindSize(const TreeClasses& sizes, TreeSize size);

}  // namespace heminode::internal

#endif  // HEMINODE_ENSEMBLE_DRAWER_H_
