#include "heminode/tree/tree.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

namespace heminode {
namespace {

// Each node's children, all in one array.
class ChildLists {
 public:
  explicit ChildLists(const std::vector<int32_t>& parents)
      : starts_(parents.size() + 2, 0), children_(parents.size()) {
    for (const int32_t parent : parents) {
      if (parent >= 0) ++starts_[parent + 2];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (size_t node = 0; node < parents.size(); ++node) {
      if (parents[node] >= 0) children_[starts_[parents[node] + 1]++] = static_cast<int32_t>(node);
    }
  }

  std::span<int32_t> Of(int32_t node) {
    return {children_.data() + starts_[node], children_.data() + starts_[node + 1]};
  }

  // The nodes that `root` reaches, generation by generation.
  std::vector<int32_t> BreadthFirst(int32_t root) {
    std::vector<int32_t> order;
    order.reserve(children_.size());
    order.push_back(root);
    for (size_t next = 0; next < order.size(); ++next) {
      for (const int32_t child : Of(order[next])) order.push_back(child);
    }
    return order;
  }

 private:
  std::vector<int32_t> starts_;
  std::vector<int32_t> children_;
};

}  // namespace

std::string FormatTuple(const TreeTuple& tuple) {
  return absl::StrCat(absl::StrJoin(tuple.nodes, "-"), "/", absl::StrJoin(tuple.leaves, "-"));
}

Tree::Tree(std::vector<int32_t> parents, int32_t root)
    : parents_(std::move(parents)), root_(root) {}

absl::StatusOr<Tree> Tree::FromParents(std::vector<int32_t> parents) {
  if (parents.empty()) return absl::InvalidArgumentError("a tree needs at least one node");
  const auto count = static_cast<int32_t>(parents.size());
  int32_t root = -1;
  for (int32_t node = 0; node < count; ++node) {
    if (parents[node] < -1 || parents[node] >= count) {
      return absl::InvalidArgumentError(absl::StrCat("node ", node, " has parent ", parents[node],
                                                     ", but nodes are numbered from 0 to ",
                                                     count - 1, ", and -1 marks the root"));
    }
    if (parents[node] != -1) continue;
    if (root >= 0) {
      return absl::InvalidArgumentError(absl::StrCat(
          "nodes ", root, " and ", node, " are both roots; only one may have parent -1"));
    }
    root = node;
  }
  if (root < 0) return absl::InvalidArgumentError("the tree has no root: give one node parent -1");

  const std::vector<int32_t> reached = ChildLists(parents).BreadthFirst(root);
  if (reached.size() < parents.size()) {
    std::vector<bool> seen(parents.size());
    for (const int32_t node : reached) seen[node] = true;
    auto node = static_cast<int32_t>(std::find(seen.begin(), seen.end(), false) - seen.begin());
    for (; !seen[node]; node = parents[node]) seen[node] = true;
    return absl::InvalidArgumentError(
        absl::StrCat("node ", node, " is its own ancestor: the parents form a cycle"));
  }
  return Tree(std::move(parents), root);
}

std::vector<int32_t> Tree::Leaves() const {
  std::vector<bool> has_children(parents_.size());
  for (const int32_t parent : parents_) {
    if (parent >= 0) has_children[parent] = true;
  }
  std::vector<int32_t> leaves;
  for (int32_t node = 0; node < node_count(); ++node) {
    if (!has_children[node]) leaves.push_back(node);
  }
  return leaves;
}

std::vector<int32_t> Tree::Generations() const {
  std::vector<int32_t> generations(parents_.size(), 0);
  for (const int32_t node : ChildLists(parents_).BreadthFirst(root_)) {
    if (node != root_) generations[node] = generations[parents_[node]] + 1;
  }
  return generations;
}

TreeSize Tree::Size() const {
  return {.leaves = static_cast<int64_t>(Leaves().size()), .nodes = node_count()};
}

TreeTuple Tree::Tuple() const {
  const std::vector<int32_t> generations = Generations();
  const size_t count = *std::max_element(generations.begin(), generations.end()) + 1;
  TreeTuple tuple{.nodes = std::vector<int64_t>(count), .leaves = std::vector<int64_t>(count)};
  for (const int32_t generation : generations) ++tuple.nodes[generation];
  for (const int32_t leaf : Leaves()) ++tuple.leaves[generations[leaf]];
  return tuple;
}

std::vector<int32_t> Tree::CanonicalOrder(std::span<const int32_t> labels) const {
  ChildLists children(parents_);
  std::vector<int32_t> order = children.BreadthFirst(root_);
  std::vector<int32_t> generation_ends = {1};
  for (int32_t start = 0; generation_ends.back() < node_count();) {
    int32_t end = generation_ends.back();
    for (; start < generation_ends.back(); ++start) end += children.Of(order[start]).size();
    generation_ends.push_back(end);
  }

  // From the deepest generation up, rank the subtrees of each: equal subtrees get equal ranks, and
  // bushier ones come first.
  std::vector<int32_t> rank(parents_.size());
  const auto by_rank = [&rank](int32_t a, int32_t b) { return rank[a] < rank[b]; };
  const auto precedes = [&](int32_t a, int32_t b) {
    const std::span<int32_t> of_a = children.Of(a);
    const std::span<int32_t> of_b = children.Of(b);
    if (of_a.size() != of_b.size()) return of_a.size() > of_b.size();
    for (size_t i = 0; i < of_a.size(); ++i) {
      if (rank[of_a[i]] != rank[of_b[i]]) return by_rank(of_a[i], of_b[i]);
    }
    return !labels.empty() && labels[a] < labels[b];
  };
  for (size_t generation = generation_ends.size(); generation-- > 0;) {
    const std::span<int32_t> nodes(
        order.begin() + (generation == 0 ? 0 : generation_ends[generation - 1]),
        order.begin() + generation_ends[generation]);
    for (const int32_t node : nodes) {
      std::sort(children.Of(node).begin(), children.Of(node).end(), by_rank);
    }
    std::sort(nodes.begin(), nodes.end(), precedes);
    for (size_t i = 1; i < nodes.size(); ++i) {
      rank[nodes[i]] = rank[nodes[i - 1]] + (precedes(nodes[i - 1], nodes[i]) ? 1 : 0);
    }
  }
  return children.BreadthFirst(root_);
}

Tree Tree::Canonical() const {
  const std::vector<int32_t> order = CanonicalOrder();
  std::vector<int32_t> place(order.size());
  std::vector<int32_t> parents(order.size(), -1);
  for (int32_t i = 1; i < node_count(); ++i) {
    place[order[i]] = i;
    parents[i] = place[parents_[order[i]]];
  }
  return {std::move(parents), 0};
}

}  // namespace heminode
