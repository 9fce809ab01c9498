#ifndef HEMINODE_TREE_TREE_H_
#define HEMINODE_TREE_TREE_H_

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace heminode {

// The size (H, N).
struct TreeSize {
  int64_t leaves = 0;
  int64_t nodes = 0;

  friend bool operator==(const TreeSize&, const TreeSize&) = default;
};

// The tuple ({D}, {h}): nodes and leaves in each generation, from the root's to the deepest.
struct TreeTuple {
  std::vector<int64_t> nodes;
  std::vector<int64_t> leaves;

  friend bool operator==(const TreeTuple&, const TreeTuple&) = default;
};

// Such as "1-2-4/0-0-4".
std::string FormatTuple(const TreeTuple& tuple);

// A rooted tree that keeps the caller's numbering. A root without children counts as a leaf.
class Tree {
 public:
  // `parents` holds each node's parent, in any order, and -1 for the one root.
  static absl::StatusOr<Tree> FromParents(std::vector<int32_t> parents);

  const std::vector<int32_t>& parents() const { return parents_; }
  int32_t node_count() const { return static_cast<int32_t>(parents_.size()); }
  int32_t root() const { return root_; }

  // The nodes without children, in ascending order.
  std::vector<int32_t> Leaves() const;
  // Each node's generation; the root's is 0.
  std::vector<int32_t> Generations() const;
  TreeSize Size() const;
  TreeTuple Tuple() const;

  // The nodes, generation by generation, in an order that does not depend on their numbering.
  // `labels`, one a node if given, tell apart nodes that are otherwise alike.
  // Cache keys depend on this order, so changing it needs a new engine version.
  std::vector<int32_t> CanonicalOrder(std::span<const int32_t> labels = {}) const;
  // The tree renumbered in canonical order. Two trees have the same shape exactly when these are
  // equal.
  Tree Canonical() const;

  friend bool operator==(const Tree&, const Tree&) = default;

 private:
  Tree(std::vector<int32_t> parents, int32_t root);

  std::vector<int32_t> parents_;
  int32_t root_;
};

}  // namespace heminode

#endif  // HEMINODE_TREE_TREE_H_
