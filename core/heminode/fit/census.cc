#include "heminode/fit/census.h"

#include <algorithm>

namespace heminode::internal {

void Census::Add(const Tree& tree) {
  const std::vector<int32_t> generation_of = tree.Generations();
  std::vector<int32_t> children(tree.node_count());
  for (const int32_t parent : tree.parents()) {
    if (parent >= 0) ++children[parent];
  }
  const int32_t deepest = std::ranges::max(generation_of);
  if (deepest >= std::ssize(generations_)) generations_.resize(deepest + 1);
  for (int32_t node = 0; node < tree.node_count(); ++node) {
    GenerationCounts& generation = generations_[generation_of[node]];
    ++generation.nodes;
    ++generation.by_children[children[node]];
  }
  trees_.push_back({.leaves = std::ranges::count(children, 0),
                    .nodes = tree.node_count(),
                    .generations = deepest});
  nodes_ += tree.node_count();
}

}  // namespace heminode::internal
