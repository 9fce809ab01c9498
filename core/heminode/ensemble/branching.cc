#include "heminode/ensemble/branching.h"

#include <algorithm>
#include <cstdlib>
#include <functional>
#include <limits>
#include <utility>

namespace heminode::internal {
namespace {

// Gives each of `parents` nodes one of `broods`, all above 0, so that they sum to `children`.
void ShareOut(std::span<const Brood> broods, int64_t parents, int64_t children,
              std::vector<int32_t>& shares) {
  const int32_t least = broods.front().children;
  if (broods.back().children - least + 1 == std::ssize(broods)) {
    for (int64_t i = 0; i < parents; ++i) {
      shares.push_back(children / parents + (i < children % parents ? 1 : 0));
    }
    return;
  }

  // With gaps between the broods, a choice may leave a sum that the other parents cannot make.
  // needed[e] is the fewest parents that can take e children beyond the least brood each.
  int64_t extra = children - parents * least;
  std::vector<int64_t> needed(extra + 1, std::numeric_limits<int32_t>::max());
  needed[0] = 0;
  for (int64_t e = 1; e <= extra; ++e) {
    for (const Brood& brood : broods.subspan(1)) {
      const int32_t step = brood.children - least;
      if (step <= e) needed[e] = std::min(needed[e], needed[e - step] + 1);
    }
  }
  for (int64_t left = parents; left > 0; --left) {
    int64_t best = -1;
    for (const Brood& brood : broods) {
      const int64_t step = brood.children - least;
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
    std::vector<Brood> broods;
    for (int32_t children = 0; children < std::ssize(pmf); ++children) {
      if (pmf[children] > 0) broods.push_back({children, pmf[children]});
    }
    if (broods.back().children == 0) break;
    branching.push_back(std::move(broods));
  }
  branching.push_back({{.children = 0, .probability = 1}});
  return branching;
}

Tree TreeOfBroods(std::span<const int32_t> children) {
  std::vector<int32_t> parents;
  parents.reserve(children.size());
  parents.push_back(-1);
  for (int32_t node = 0; node < std::ssize(children); ++node) {
    parents.insert(parents.end(), children[node], node);
  }
  return *Tree::FromParents(std::move(parents));
}

// With the larger broods first in every generation, the numbering is already canonical.
Tree TreeOfTuple(const Branching& branching, const TreeTuple& tuple) {
  std::vector<int32_t> children;
  for (size_t g = 0; g < tuple.nodes.size(); ++g) {
    if (const int64_t parents = tuple.nodes[g] - tuple.leaves[g]; parents > 0) {
      const std::span<const Brood> broods = branching[g];
      ShareOut(broods.subspan(broods.front().children == 0 ? 1 : 0), parents, tuple.nodes[g + 1],
               children);
    }
    children.insert(children.end(), tuple.leaves[g], 0);
  }
  return TreeOfBroods(children);
}

}  // namespace heminode::internal
