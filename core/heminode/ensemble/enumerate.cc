#include "heminode/ensemble/enumerate.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "absl/strings/str_cat.h"

namespace heminode {
namespace internal {
namespace {

const char* ClassWord(GroupBy group_by) {
  if (group_by == GroupBy::kShape) return "shapes";
  return group_by == GroupBy::kTuple ? "tuples" : "sizes";
}

const char* Alternatives(GroupBy group_by) {
  if (group_by == GroupBy::kSize) return "draw trees with --samples, or use fewer generations";
  return "draw trees with --samples, or use coarser classes with --group-by size";
}

}  // namespace

absl::Status TooManyClasses(GroupBy group_by, int64_t max_classes) {
  return absl::ResourceExhaustedError(absl::StrCat("the ensemble has more ", ClassWord(group_by),
                                                   " than the limit of ", max_classes, " classes; ",
                                                   Alternatives(group_by)));
}

absl::Status TooMuchWork(GroupBy group_by) {
  return absl::ResourceExhaustedError(absl::StrCat(
      "enumerating the ensemble's ", ClassWord(group_by),
      " would exceed the limit on work, which is a few seconds; ", Alternatives(group_by)));
}

}  // namespace internal

absl::StatusOr<std::shared_ptr<const TreeClasses>> Enumerate(const Ensemble& ensemble,
                                                             GroupBy group_by,
                                                             const EnsembleLimits& limits) {
  constexpr int64_t kMost = std::numeric_limits<int32_t>::max();
  const int64_t max_nodes = std::min(limits.max_nodes, kMost);
  const int64_t max_classes = std::min(limits.max_classes, kMost);

  internal::Branching branching = internal::BranchingOf(ensemble);
  int64_t nodes = 0;
  int64_t widest = 1;
  for (const std::vector<internal::ChildCount>& child_counts : branching) {
    nodes += widest;
    if (nodes > max_nodes) {
      return absl::ResourceExhaustedError(absl::StrCat(
          "the ensemble's largest tree exceeds the limit of ", max_nodes,
          " nodes, even for --group-by size; use fewer generations, or draw typical trees with "
          "--samples"));
    }
    widest *= child_counts.back().children;
  }
  if (group_by == GroupBy::kShape) {
    return internal::EnumerateShapes(std::move(branching), max_classes);
  }
  if (group_by == GroupBy::kTuple) {
    return internal::EnumerateTuples(std::move(branching), max_classes);
  }
  return internal::EnumerateSizes(std::move(branching), max_classes);
}

}  // namespace heminode
