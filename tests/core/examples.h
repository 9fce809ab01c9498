#ifndef TESTS_CORE_EXAMPLES_H_
#define TESTS_CORE_EXAMPLES_H_

#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

#include "heminode/numerics/random.h"
#include "heminode/tree/tree.h"

namespace heminode::examples {

inline Tree TreeOf(std::vector<int32_t> parents) {
  return Tree::FromParents(std::move(parents)).value();
}

inline Tree Node() { return TreeOf({-1}); }
inline Tree Chain4() { return TreeOf({-1, 0, 1, 2}); }
inline Tree Binary7() { return TreeOf({-1, 0, 0, 1, 1, 2, 2}); }
inline Tree Tree17() { return TreeOf({-1, 0, 0, 1, 1, 2, 2, 3, 3, 4, 5, 5, 6, 7, 7, 9, 9}); }

inline Tree ChainOf(int32_t nodes) {
  std::vector<int32_t> parents(nodes);
  std::iota(parents.begin(), parents.end(), -1);
  return TreeOf(std::move(parents));
}

// Each node's parent is drawn from the nodes before it.
inline Tree RandomTree(int32_t nodes, uint64_t seed) {
  internal::Random random(seed);
  std::vector<int32_t> parents = {-1};
  for (int32_t i = 1; i < nodes; ++i) parents.push_back(static_cast<int32_t>(random.Bits() % i));
  return TreeOf(std::move(parents));
}

// A new number for each node.
inline std::vector<int32_t> RandomNumbering(int32_t nodes, uint64_t seed) {
  internal::Random random(seed);
  std::vector<int32_t> numbers(nodes);
  std::iota(numbers.begin(), numbers.end(), 0);
  for (int32_t i = 1; i < nodes; ++i) std::swap(numbers[i], numbers[random.Bits() % (i + 1)]);
  return numbers;
}

inline Tree Renumbered(const Tree& tree, const std::vector<int32_t>& numbers) {
  std::vector<int32_t> parents(numbers.size(), -1);
  for (int32_t i = 0; i < tree.node_count(); ++i) {
    if (i != tree.root()) parents[numbers[i]] = numbers[tree.parents()[i]];
  }
  return TreeOf(std::move(parents));
}

inline Tree Shuffled(const Tree& tree, uint64_t seed) {
  return Renumbered(tree, RandomNumbering(tree.node_count(), seed));
}

}  // namespace heminode::examples

#endif  // TESTS_CORE_EXAMPLES_H_
