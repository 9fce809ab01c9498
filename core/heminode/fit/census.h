#ifndef HEMINODE_FIT_CENSUS_H_
#define HEMINODE_FIT_CENSUS_H_

#include <cstdint>
#include <map>
#include <vector>

#include "heminode/tree/tree.h"

namespace heminode::internal {

// The nodes of one generation, over all the trees of a collection.
struct GenerationCounts {
  int64_t nodes = 0;
  // How many of them have each number of children. Every count is above 0.
  std::map<int32_t, int64_t> by_children;

  // The maximum-likelihood probability of a number of children that `count` of the nodes have.
  double Share(int64_t count) const { return static_cast<double>(count) / nodes; }
  int32_t MostChildren() const { return by_children.rbegin()->first; }
};

struct TreeExtent {
  int64_t leaves = 0;
  int64_t nodes = 0;
  int32_t generations = 0;  // The deepest; the root's is 0.
};

// All that a fit needs to know of a collection. It does not keep the trees.
class Census {
 public:
  void Add(const Tree& tree);

  // From the root's to the deepest, in which every node is a leaf.
  const std::vector<GenerationCounts>& generations() const { return generations_; }
  const std::vector<TreeExtent>& trees() const { return trees_; }
  int64_t nodes() const { return nodes_; }

 private:
  std::vector<GenerationCounts> generations_;
  std::vector<TreeExtent> trees_;
  int64_t nodes_ = 0;
};

}  // namespace heminode::internal

#endif  // HEMINODE_FIT_CENSUS_H_
