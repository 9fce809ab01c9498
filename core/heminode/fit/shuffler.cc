#include "heminode/fit/shuffler.h"

#include <cstddef>
#include <utility>

namespace heminode::internal {
namespace {

uint64_t SeedOfCounts(const Census& census) {
  uint64_t seed = 0;
  for (const GenerationCounts& generation : census.generations()) {
    for (const auto& [children, count] : generation.by_children) {
      seed = SeedFrom(SeedFrom(seed, children), count);
    }
  }
  return seed;
}

// Fisher and Yates's method. Unlike std::shuffle, it gives the same order with every library.
void ShuffleValues(std::vector<int32_t>& values, Random& random) {
  // Each index takes 32 random bits, so its probabilities are even to within size / 2^32.
  const auto place_last = [&values](uint64_t size, uint32_t bits) {
    std::swap(values[size - 1], values[(size * bits) >> 32]);
  };
  for (int64_t size = std::ssize(values); size > 1; size -= 2) {
    const uint64_t bits = random.Bits();
    place_last(size, bits);
    place_last(size - 1, bits >> 32);
  }
}

}  // namespace

Shuffler::Shuffler(const Census& census) : random_(SeedOfCounts(census)) {
  for (const GenerationCounts& generation : census.generations()) {
    std::vector<int32_t>& values = children_.emplace_back();
    values.reserve(generation.nodes);
    for (const auto& [children, count] : generation.by_children) {
      values.insert(values.end(), count, children);
    }
  }
}

std::vector<TreeExtent> Shuffler::Next() {
  struct GrowingTree {
    int64_t width = 1;  // Its nodes in the current generation.
    int64_t leaves = 0;
    int64_t nodes = 0;
  };
  std::vector<GrowingTree> growing(children_.front().size());
  std::vector<TreeExtent> trees;
  trees.reserve(growing.size());
  // Running totals over a generation's nodes. A tree's share is then a difference of two.
  std::vector<int64_t> children_before;
  std::vector<int64_t> leaves_before;
  for (int32_t g = 0; g < std::ssize(children_); ++g) {
    std::vector<int32_t>& values = children_[g];
    ShuffleValues(values, random_);
    children_before.resize(values.size() + 1);
    leaves_before.resize(values.size() + 1);
    int64_t children = 0;
    int64_t leaves = 0;
    for (size_t node = 0; node < values.size(); ++node) {
      children_before[node + 1] = children += values[node];
      leaves_before[node + 1] = leaves += values[node] == 0 ? 1 : 0;
    }

    int64_t first = 0;
    size_t kept = 0;
    for (GrowingTree tree : growing) {
      const int64_t end = first + tree.width;
      tree.nodes += tree.width;
      tree.leaves += leaves_before[end] - leaves_before[first];
      tree.width = children_before[end] - children_before[first];
      first = end;
      if (tree.width > 0) {
        growing[kept++] = tree;
      } else {
        trees.push_back({.leaves = tree.leaves, .nodes = tree.nodes, .generations = g});
      }
    }
    growing.resize(kept);
  }
  return trees;
}

}  // namespace heminode::internal
