#ifndef HEMINODE_MODEL_NODE_RANKS_H_
#define HEMINODE_MODEL_NODE_RANKS_H_

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

namespace heminode::internal {

// The nodes, sorted by a value that each has.
struct NodeRanks {
  std::vector<int32_t> order;  // Ascending.
  // For Tree::CanonicalOrder: how many distinct values are below each node's.
  std::vector<int32_t> labels;
};

template <typename ValueOf>
NodeRanks RankNodes(int32_t count, ValueOf value_of) {
  NodeRanks ranks = {std::vector<int32_t>(count), std::vector<int32_t>(count)};
  auto& [order, labels] = ranks;
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](int32_t a, int32_t b) { return value_of(a) < value_of(b); });
  for (int32_t i = 1; i < count; ++i) {
    labels[order[i]] = labels[order[i - 1]] + (value_of(order[i - 1]) < value_of(order[i]) ? 1 : 0);
  }
  return ranks;
}

}  // namespace heminode::internal

#endif  // HEMINODE_MODEL_NODE_RANKS_H_
