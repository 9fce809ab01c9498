#include "heminode/ensemble/branching.h"

#include <algorithm>
#include <cstdlib>
#include <functional>
#include <limits>
#include <utility>

namespace heminode::internal {
namespace {

// Gives each of `parents` nodes one of `child_counts`, all above 0, so that they sum to `children`.
void DivideChildren(std::span<const ChildCount> child_counts, int64_t parents, int64_t children,
                    std::vector<int32_t>& shares) {
  const int32_t least = child_counts.front().children;
  if (child_counts.back().children - least + 1 == std::ssize(child_counts)) {
    for (int64_t i = 0; i < parents; ++i) {
      shares.push_back(children / parents + (i < children % parents ? 1 : 0));
    }
    return;
  }

  // If the counts have gaps, a choice may leave a sum that the other parents cannot make. needed[e]
  // is the fewest parents that can take e children in addition to the smallest count each.
  int64_t extra = children - parents * least;
  std::vector<int64_t> needed(extra + 1, std::numeric_limits<int32_t>::max());
  needed[0] = 0;
  for (int64_t e = 1; e <= extra; ++e) {
    for (const ChildCount& child_count : child_counts.subspan(1)) {
      const int32_t step = child_count.children - least;
      if (step <= e) needed[e] = std::min(needed[e], needed[e - step] + 1);
    }
  }
  for (int64_t left = parents; left > 0; --left) {
    int64_t best = -1;
    for (const ChildCount& child_count : child_counts) {
      const int64_t step = child_count.children - least;
      if (step > extra || needed[extra - step] >= left) continue;
      if (best < 0 || std::abs(step * left - extra) <= std::abs(best * left - extra)) best = step;
    }
    shares.push_back(least + best);
    extra -= best;
  }
  std::sort(shares.end() - parents, shares.end(), std::greater<>());
}

}  // namespace

Branching BranchingOf(const Ensemble& ensemble) {
  Branching branching;
  for (const std::vector<double>& pmf : ensemble.pmfs()) {
    std::vector<ChildCount> child_counts;
    for (int32_t children = 0; children < std::ssize(pmf); ++children) {
      if (pmf[children] > 0) child_counts.push_back({children, pmf[children]});
    }
    if (child_counts.back().children == 0) break;
    branching.push_back(std::move(child_counts));
  }
  branching.push_back({{.children = 0, .probability = 1}});
  return branching;
}

Tree TreeOfChildCounts(std::span<const int32_t> children) {
  std::vector<int32_t> parents;
  parents.reserve(children.size());
  parents.push_back(-1);
  for (int32_t node = 0; node < std::ssize(children); ++node) {
    parents.insert(parents.end(), children[node], node);
  }
  return *Tree::FromParents(std::move(parents));
}

// With the larger counts first in every generation, the numbering is already canonical.
Tree TreeOfTuple(const Branching& branching, const TreeTuple& tuple) {
  std::vector<int32_t> children;
  for (size_t g = 0; g < tuple.nodes.size(); ++g) {
    if (const int64_t parents = tuple.nodes[g] - tuple.leaves[g]; parents > 0) {
      const std::span<const ChildCount> child_counts = branching[g];
      DivideChildren(child_counts.subspan(child_counts.front().children == 0 ? 1 : 0), parents,
                     tuple.nodes[g + 1], children);
    }
    children.insert(children.end(), tuple.leaves[g], 0);
  }
  return TreeOfChildCounts(children);
}

}  // namespace heminode::internal
