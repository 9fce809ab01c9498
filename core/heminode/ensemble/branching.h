#ifndef HEMINODE_ENSEMBLE_BRANCHING_H_
#define HEMINODE_ENSEMBLE_BRANCHING_H_

#include <cstdint>
#include <span>
#include <vector>

#include "heminode/ensemble/ensemble.h"
#include "heminode/tree/tree.h"

namespace heminode::internal {

// A number of children that a node can have.
struct Brood {
  int32_t children = 0;
  double probability = 0;  // Above 0.
};

// The broods of each generation that a tree can reach, in ascending order. The last generation's
// only brood has no children.
using Branching = std::vector<std::vector<Brood>>;

Branching BranchingOf(const Ensemble& ensemble);

// The tree whose nodes, generation by generation, have these numbers of children.
Tree TreeOfBroods(std::span<const int32_t> children);

// The tree that stands for a tuple that `branching` can produce. Each generation shares out its
// children as evenly as it can, with the larger broods first and the leaves last.
Tree TreeOfTuple(const Branching& branching, const TreeTuple& tuple);

}  // namespace heminode::internal

#endif  // HEMINODE_ENSEMBLE_BRANCHING_H_
