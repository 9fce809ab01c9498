#include "server/planning/own_trees.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/str_format.h"
#include "heminode/model/lesion.h"
#include "heminode/status_macros.h"
#include "server/planning/convert.h"
#include "server/planning/coupling.h"
#include "server/planning/node_names.h"

namespace heminode::server {
namespace {

std::vector<int32_t> RemainingChildren(const Tree& tree, const std::vector<int32_t>& removed) {
  std::vector<int32_t> children(tree.node_count());
  for (int32_t node = 0; node < tree.node_count(); ++node) {
    if (node != tree.root() && !std::ranges::binary_search(removed, node))
      ++children[tree.parents()[node]];
  }
  return children;
}

absl::StatusOr<std::vector<int32_t>> FindRemoved(const v1::JobSpec& spec, const Tree& tree) {
  const NodeFinder finder(spec.tree());
  std::vector<int32_t> removed;
  for (const std::string& name : spec.remove()) {
    const std::optional<int32_t> node = finder.Find(name);
    if (!node) {
      return absl::InvalidArgumentError(
          absl::StrFormat("the tree has no node '%s' to remove; %s", Excerpt(name), finder.Hint()));
    }
    removed.push_back(*node);
  }
  std::ranges::sort(removed);
  removed.erase(std::unique(removed.begin(), removed.end()), removed.end());
  for (int32_t node = 0; node < tree.node_count(); ++node) {
    const int32_t parent = tree.parents()[node];
    if (!std::ranges::binary_search(removed, parent) || std::ranges::binary_search(removed, node))
      continue;
    return absl::InvalidArgumentError(absl::StrFormat(
        "node '%s' cannot be removed, because it is not a leaf: it has the child '%s'",
        Excerpt(NodeName(spec.tree(), parent)), Excerpt(NodeName(spec.tree(), node))));
  }
  if (std::ssize(removed) < tree.node_count()) return removed;
  return absl::InvalidArgumentError(
      "the root cannot be removed, because it is the tree's last node");
}

}  // namespace

absl::StatusOr<std::shared_ptr<const OwnTrees>> OwnTrees::Create(const v1::JobSpec& spec) {
  std::shared_ptr<OwnTrees> trees(new OwnTrees(spec));
  for (int given = 0; given < GivenTreeCount(spec); ++given)
    HEMINODE_RETURN_IF_ERROR(trees->Add(given));
  if (spec.lesion() == v1::LESION_EACH_LEAF && spec.has_tree() && trees->count() == 1) {
    return absl::InvalidArgumentError(
        "the tree has no leaf to lose, because the root is its last node");
  }
  return trees;
}

absl::Status OwnTrees::Add(int given) {
  HEMINODE_ASSIGN_OR_RETURN(Tree tree, ToTree(GivenTree(spec_, given)));
  if (!spec_.remove().empty()) {
    HEMINODE_ASSIGN_OR_RETURN(removed_, FindRemoved(spec_, tree));
  }
  const int64_t index = count();
  entries_.push_back({.given = given});
  if (spec_.lesion() == v1::LESION_EACH_LEAF) {
    const std::vector<int32_t> children = RemainingChildren(tree, removed_);
    for (int32_t node = 0; node < tree.node_count(); ++node) {
      if (children[node] > 0 || node == tree.root() || std::ranges::binary_search(removed_, node))
        continue;
      entries_.push_back({given, node, children[tree.parents()[node]] == 1});
    }
  }
  const Tree intact = internal::WithoutNodes(tree, removed_);
  intact_.push_back(
      {std::move(tree), index, intact.Size(), std::ranges::max(intact.Generations())});
  return absl::OkStatus();
}

double OwnTrees::Probability(int64_t index) const {
  return entries_[index].lost_leaf < 0 ? 1 / static_cast<double>(intact_.size()) : 0;
}

TreeSize OwnTrees::Size(int64_t index) const {
  const Entry& entry = entries_[index];
  const TreeSize size = intact_[entry.given].size;
  if (entry.lost_leaf < 0) return size;
  return {.leaves = size.leaves - (entry.exposes_parent ? 0 : 1), .nodes = size.nodes - 1};
}

Tree OwnTrees::Representative(int64_t index) const {
  return internal::WithoutNodes(intact_[GivenIndex(index)].given, RemovedNodes(index));
}

std::string OwnTrees::LostLeaf(int64_t index) const {
  const Entry& entry = entries_[index];
  return entry.lost_leaf < 0 ? "" : NodeName(GivenTree(spec_, entry.given), entry.lost_leaf);
}

std::vector<int32_t> OwnTrees::RemovedNodes(int64_t index) const {
  std::vector<int32_t> nodes = removed_;
  if (const int32_t leaf = entries_[index].lost_leaf; leaf >= 0)
    nodes.insert(std::ranges::lower_bound(nodes, leaf), leaf);
  return nodes;
}

absl::Status OwnTrees::Specialise(int64_t index, const v1::Point& point,
                                  Parameters& parameters) const {
  const int given = GivenIndex(index);
  SetLinks(spec_, GivenTree(spec_, given), point, parameters);
  return internal::RemoveFromParameters(intact_[given].given, RemovedNodes(index), parameters);
}

}  // namespace heminode::server
