#ifndef TESTS_CORE_TREE_RANDOM_TREE_H_
#define TESTS_CORE_TREE_RANDOM_TREE_H_

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <random>
#include <vector>

#include "heminode/tree/tree.h"

namespace heminode {

// The same shape under a random numbering.
inline Tree Renumbered(const Tree& tree, std::mt19937& random) {
  std::vector<int32_t> place(tree.node_count());
  std::iota(place.begin(), place.end(), 0);
  std::shuffle(place.begin(), place.end(), random);
  std::vector<int32_t> parents(place.size(), -1);
  for (int32_t node = 0; node < tree.node_count(); ++node) {
    if (node != tree.root()) parents[place[node]] = place[tree.parents()[node]];
  }
  return *Tree::FromParents(parents);
}

// Parents come before their children.
inline Tree RandomTree(int32_t nodes, std::mt19937& random) {
  std::vector<int32_t> parents(nodes, -1);
  for (int32_t node = 1; node < nodes; ++node) parents[node] = random() % node;
  return *Tree::FromParents(parents);
}

inline Tree ChainOf(int32_t nodes) {
  std::vector<int32_t> parents(nodes);
  std::iota(parents.begin(), parents.end(), -1);
  return *Tree::FromParents(parents);
}

}  // namespace heminode

#endif  // TESTS_CORE_TREE_RANDOM_TREE_H_
