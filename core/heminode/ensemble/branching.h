#ifndef HEMINODE_ENSEMBLE_BRANCHING_H_
#define HEMINODE_ENSEMBLE_BRANCHING_H_

#include <cstdint>
#include <span>
#include <vector>

#include "heminode/ensemble/ensemble.h"
#include "heminode/tree/tree.h"

namespace heminode::internal {

// A number of children that a node can have.
struct ChildCount {
  int32_t children = 0;
  double probability = 0;  // Above 0.
};

// The possible numbers of children in each generation that a tree can reach, in ascending order. In
// the last generation, the only one is 0.
using Branching = std::vector<std::vector<ChildCount>>;

Branching BranchingOf(const Ensemble& ensemble);

// The tree whose nodes, generation by generation, have these numbers of children.
Tree TreeOfChildCounts(std::span<const int32_t> children);

// The representative tree of a tuple that `branching` can produce. Each generation divides its
// children as evenly as it can, with the nodes that have more children first and the leaves last.
Tree TreeOfTuple(const Branching& branching, const TreeTuple& tuple);

}  // namespace heminode::internal

#endif  // HEMINODE_ENSEMBLE_BRANCHING_H_
