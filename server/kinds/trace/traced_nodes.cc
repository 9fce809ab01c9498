#include "server/kinds/trace/traced_nodes.h"

#include <algorithm>
#include <limits>
#include <optional>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "heminode/model/lesion.h"
#include "heminode/status_macros.h"
#include "server/planning/convert.h"
#include "server/planning/node_names.h"

namespace heminode::server {
namespace {

// An ensemble's trees are numbered from the root, so a tree without nodes gives 0.
int32_t RootOf(const v1::Tree& tree) {
  return static_cast<int32_t>(std::ranges::find(tree.parents(), -1) - tree.parents().begin());
}

absl::StatusOr<std::vector<int32_t>> FindInEnsemble(const v1::JobSpec& spec,
                                                    const TreeSets& trees) {
  int64_t fewest = std::numeric_limits<int64_t>::max();
  for (int64_t set = 0; set < trees.size(); ++set) {
    for (int64_t i = 0; i < trees[set].count(); ++i)
      fewest = std::min(fewest, trees[set].Size(i).nodes);
  }
  std::vector<int32_t> nodes;
  for (const std::string& name : spec.trace().nodes()) {
    int32_t& node = nodes.emplace_back();
    if (absl::SimpleAtoi(name, &node) && node >= 0 && node < fewest) continue;
    return absl::InvalidArgumentError(absl::StrFormat(
        "the smallest tree has no node '%s' to trace; its nodes are numbered from 0 to %d",
        Excerpt(name), fewest - 1));
  }
  return nodes;
}

absl::StatusOr<std::vector<int32_t>> FindInGivenTree(const v1::JobSpec& spec, int given) {
  const v1::Tree& tree = GivenTree(spec, given);
  const NodeFinder finder(tree);
  const std::string root = RootName(spec);
  std::vector<int32_t> nodes;
  for (const std::string& name : spec.trace().nodes()) {
    const std::optional<int32_t> node = name == root ? RootOf(tree) : finder.Find(name);
    if (!node) {
      return absl::InvalidArgumentError(absl::StrFormat("%s has no node '%s' to trace; %s",
                                                        TreeInWords(spec, given), Excerpt(name),
                                                        finder.Hint()));
    }
    nodes.push_back(*node);
  }
  return nodes;
}

}  // namespace

std::string RootName(const v1::JobSpec& spec) {
  return spec.has_collection() ? "root" : NodeName(spec.tree(), RootOf(spec.tree()));
}

absl::StatusOr<TracedNodes> TracedNodes::Find(const v1::JobSpec& spec, const TreeSets& trees) {
  TracedNodes traced;
  const OwnTrees* own = traced.own_ = trees.own();
  if (own == nullptr) {
    HEMINODE_ASSIGN_OR_RETURN(traced.nodes_.emplace_back(), FindInEnsemble(spec, trees));
    return traced;
  }
  std::vector<int32_t> sorted;
  for (int64_t index = 0; index < own->count(); ++index) {
    const int given = own->GivenIndex(index);
    if (own->IntactIndex(index) == index) {
      HEMINODE_ASSIGN_OR_RETURN(sorted, FindInGivenTree(spec, given));
      traced.nodes_.push_back(sorted);
      std::ranges::sort(sorted);
    }
    for (const int32_t node : own->RemovedNodes(index)) {
      if (!std::ranges::binary_search(sorted, node)) continue;
      return absl::InvalidArgumentError(
          absl::StrFormat("node '%s' of %s cannot be traced, because %s removes it; trace nodes "
                          "that every tree keeps",
                          Excerpt(NodeName(GivenTree(spec, given), node)), TreeInWords(spec, given),
                          own->IntactIndex(index) == index ? "--remove" : "--lesion"));
    }
  }
  return traced;
}

std::vector<int32_t> TracedNodes::InTree(int64_t index) const {
  if (own_ == nullptr) return nodes_.front();
  std::vector<int32_t> nodes = nodes_[own_->GivenIndex(index)];
  const std::vector<int32_t> removed = own_->RemovedNodes(index);
  for (int32_t& node : nodes) node = internal::NumberWithoutNodes(node, removed);
  return nodes;
}

}  // namespace heminode::server
