#include "heminode/model/lesion.h"

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "heminode/model/leaf_inputs.h"
#include "heminode/model/links.h"
#include "heminode/status_macros.h"

namespace heminode::internal {
namespace {

template <typename Value>
void EraseNodes(std::span<const int32_t> removed, std::vector<Value>& values) {
  size_t kept = 0;
  for (int32_t node = 0; node < std::ssize(values); ++node) {
    if (!removed.empty() && removed.front() == node) {
      removed = removed.subspan(1);
    } else {
      values[kept++] = values[node];
    }
  }
  values.resize(kept);
}

// For each remaining node that has lost any, the leaves that were below it on removed branches.
std::map<int32_t, std::vector<int32_t>> LostLeaves(const Tree& tree,
                                                   std::span<const int32_t> removed) {
  std::vector<int32_t> heirs(tree.node_count());
  for (const int32_t node : tree.CanonicalOrder()) {
    heirs[node] = std::ranges::binary_search(removed, node) ? heirs[tree.parents()[node]] : node;
  }
  std::map<int32_t, std::vector<int32_t>> lost;
  for (const int32_t leaf : tree.Leaves()) {
    if (heirs[leaf] != leaf) lost[heirs[leaf]].push_back(leaf);
  }
  return lost;
}

// It does not depend on the values' order, and is exact if they are equal.
double OrderlessMean(std::vector<double> values) {
  std::ranges::sort(values);
  double excess = 0;
  for (const double value : values) excess += value - values.front();
  return values.front() + excess / static_cast<double>(values.size());
}

bool VariesByLeaf(const LeafVariation& variation) {
  return variation.sd != 0 || !variation.values.empty();
}

absl::Status ListRemainingInputs(const Tree& tree, std::span<const int32_t> removed,
                                 Parameters& parameters) {
  // Each input that differs between leaves, with the list that is to hold it.
  std::vector<std::pair<double NodeInput::*, std::vector<double>*>> fields;
  if (VariesByLeaf(parameters.leaf_current))
    fields.emplace_back(&NodeInput::current, &parameters.leaf_current.values);
  if (VariesByLeaf(parameters.leaf_noise))
    fields.emplace_back(&NodeInput::noise, &parameters.leaf_noise.values);
  if (parameters.stimulus.leaf_gains.size() > 1)
    fields.emplace_back(&NodeInput::gain, &parameters.stimulus.leaf_gains);
  if (fields.empty()) return absl::OkStatus();

  HEMINODE_ASSIGN_OR_RETURN(std::vector<NodeInput> inputs, InputsOfNodes(tree, parameters));
  for (const auto& [heir, leaves] : LostLeaves(tree, removed)) {
    for (const auto& [field, list] : fields) {
      std::vector<double> values;
      for (const int32_t leaf : leaves) values.push_back(inputs[leaf].*field);
      inputs[heir].*field = OrderlessMean(std::move(values));
    }
  }
  EraseNodes(removed, inputs);
  const std::vector<int32_t> leaves = WithoutNodes(tree, removed).Leaves();
  for (const auto& [field, list] : fields) {
    list->clear();
    for (const int32_t leaf : leaves) list->push_back(inputs[leaf].*field);
  }
  parameters.leaf_current.sd = parameters.leaf_noise.sd = 0;
  return absl::OkStatus();
}

}  // namespace

Tree WithoutNodes(const Tree& tree, std::span<const int32_t> removed) {
  if (removed.empty()) return tree;
  std::vector<int32_t> parents = tree.parents();
  EraseNodes(removed, parents);
  for (int32_t& parent : parents) parent = NumberWithoutNodes(parent, removed);
  return Tree::FromParents(std::move(parents)).value();
}

int32_t NumberWithoutNodes(int32_t node, std::span<const int32_t> removed) {
  return node - static_cast<int32_t>(std::ranges::lower_bound(removed, node) - removed.begin());
}

absl::Status RemoveFromParameters(const Tree& tree, std::span<const int32_t> removed,
                                  Parameters& parameters) {
  if (removed.empty()) return absl::OkStatus();
  HEMINODE_RETURN_IF_ERROR(Validate(parameters));
  HEMINODE_RETURN_IF_ERROR(CheckLinkLists(tree, parameters));
  HEMINODE_RETURN_IF_ERROR(ListRemainingInputs(tree, removed, parameters));
  EraseNodes(removed, parameters.node_areas);
  EraseNodes(removed, parameters.link_kappas);
  return absl::OkStatus();
}

}  // namespace heminode::internal
