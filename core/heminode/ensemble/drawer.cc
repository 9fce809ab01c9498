#include "heminode/ensemble/drawer.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "absl/strings/str_cat.h"
#include "heminode/numerics/random.h"

namespace heminode::internal {

TreeDrawer::TreeDrawer(const Ensemble& ensemble, int64_t max_nodes)
    : branching_(BranchingOf(ensemble)),
      max_nodes_(std::min<int64_t>(max_nodes, std::numeric_limits<int32_t>::max())) {}

absl::Status TreeDrawer::Draw(uint64_t seed, int64_t draw, DrawnTree& drawn) const {
  Random random(SeedFrom(seed, draw));
  drawn.children.clear();
  drawn.tuple.nodes.clear();
  drawn.tuple.leaves.clear();
  drawn.size = {};
  for (int64_t g = 0, width = 1; width > 0; ++g) {
    drawn.size.nodes += width;
    if (drawn.size.nodes > max_nodes_) {
      return absl::ResourceExhaustedError(
          absl::StrCat("a tree drawn from the ensemble exceeds the limit of ", max_nodes_,
                       " nodes; use fewer generations or fewer children"));
    }
    const std::vector<ChildCount>& child_counts = branching_[g];
    int64_t next_width = 0;
    int64_t leaves = 0;
    for (int64_t node = 0; node < width; ++node) {
      size_t choice = 0;
      if (child_counts.size() > 1) {
        double uniform = random.Uniform();
        for (size_t i = 0; i + 1 < child_counts.size(); ++i) {
          choice += (uniform -= child_counts[i].probability) >= 0 ? 1 : 0;
        }
      }
      const int32_t children = child_counts[choice].children;
      drawn.children.push_back(children);
      next_width += children;
      leaves += children == 0 ? 1 : 0;
    }
    drawn.tuple.nodes.push_back(width);
    drawn.tuple.leaves.push_back(leaves);
    drawn.size.leaves += leaves;
    width = next_width;
  }
  return absl::OkStatus();
}

int64_t FindSize(const TreeClasses& sizes, TreeSize size) {
  int64_t low = 0;
  for (int64_t high = sizes.count(); high - low > 1;) {
    const int64_t middle = (low + high) / 2;
    const TreeSize there = sizes.Size(middle);
    const bool above = std::pair(there.nodes, there.leaves) > std::pair(size.nodes, size.leaves);
    (above ? high : low) = middle;
  }
  return low;
}

}  // namespace heminode::internal
