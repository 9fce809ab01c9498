#ifndef HEMINODE_FORMATS_TRACED_GEOMETRY_H_
#define HEMINODE_FORMATS_TRACED_GEOMETRY_H_

// The sizes of a traced cell's nodes and links. docs/tree-files.md gives the rules.

#include "absl/status/statusor.h"
#include "heminode/formats/read_tree.h"
#include "heminode/formats/samples.h"

namespace heminode::internal {

// `named` is the tree that was made of `cell`. Errors and warnings start with their line.
absl::StatusOr<TracedGeometry> MeasureCell(const TracedCell& cell, const NamedTree& named);

TracingPoints PointsOf(const TracedCell& cell);

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_TRACED_GEOMETRY_H_
