#ifndef HEMINODE_ENSEMBLE_ENUMERATE_H_
#define HEMINODE_ENSEMBLE_ENUMERATE_H_

#include <cstdint>
#include <memory>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "heminode/ensemble/branching.h"
#include "heminode/ensemble/classes.h"

namespace heminode::internal {

using ClassesOrError = absl::StatusOr<std::shared_ptr<const TreeClasses>>;

// For each, the largest tree's nodes and `max_classes` must fit in 31 bits.
ClassesOrError EnumerateShapes(Branching branching, int64_t max_classes);
ClassesOrError EnumerateTuples(Branching branching, int64_t max_classes);
// In ascending order of nodes, then of leaves. The work is counted in pairs of sizes.
ClassesOrError EnumerateSizes(Branching branching, int64_t max_classes,
                              int64_t max_work = 1'500'000'000);

absl::Status TooManyClasses(GroupBy group_by, int64_t max_classes);
// For an ensemble that would take many seconds or much memory, however few its classes.
absl::Status TooMuchWork(GroupBy group_by);

}  // namespace heminode::internal

#endif  // HEMINODE_ENSEMBLE_ENUMERATE_H_
