#ifndef HEMINODE_FIT_SHUFFLER_H_
#define HEMINODE_FIT_SHUFFLER_H_

#include <cstdint>
#include <vector>

#include "heminode/fit/census.h"
#include "heminode/numerics/random.h"

namespace heminode::internal {

// Draws collections that have the same counts as a census, and so the same fit, by shuffling the
// numbers of children among the nodes of each generation. Given those counts, every Galton-Watson
// ensemble gives collections with exactly this distribution.
//
// The draws are seeded from the counts, so the order and the numbering of the trees do not matter.
class Shuffler {
 public:
  explicit Shuffler(const Census& census);

  // Takes time in proportion to the census's nodes.
  std::vector<TreeExtent> Next();

 private:
  // For each generation, the number of children of each of its nodes.
  std::vector<std::vector<int32_t>> children_;
  Random random_;
};

}  // namespace heminode::internal

#endif  // HEMINODE_FIT_SHUFFLER_H_
