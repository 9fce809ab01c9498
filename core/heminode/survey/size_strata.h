#ifndef HEMINODE_SURVEY_SIZE_STRATA_H_
#define HEMINODE_SURVEY_SIZE_STRATA_H_

#include <cstddef>
#include <span>
#include <vector>

#include "heminode/tree/tree.h"

namespace heminode::internal {

struct WeightedSize {
  TreeSize size;
  double probability = 0;
};

inline double LeafShare(TreeSize size) {
  return static_cast<double>(size.leaves) / static_cast<double>(size.nodes);
}

// Divides all sizes into bands of N, and each band by H/N. The strata are narrow among small trees
// and those with many leaves, which fire first. None is so rare that its trees are slow to draw.
// Stored jobs are weighted by these strata when they are read, so they must not change.
class SizeStrata {
 public:
  explicit SizeStrata(std::span<const WeightedSize> sizes);

  size_t count() const { return bands_.back().first + bands_.back().share_cuts.size() + 1; }
  size_t Of(TreeSize size) const;

 private:
  struct Band {
    size_t first = 0;  // The number of its first stratum.
    std::vector<double> share_cuts;
  };

  // A cut is the lowest value of the part above it.
  std::vector<double> node_cuts_;
  std::vector<Band> bands_;
};

}  // namespace heminode::internal

#endif  // HEMINODE_SURVEY_SIZE_STRATA_H_
