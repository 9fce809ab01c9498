#ifndef HEMINODE_MODEL_LEAF_INPUTS_H_
#define HEMINODE_MODEL_LEAF_INPUTS_H_

#include <vector>

#include "absl/status/statusor.h"
#include "heminode/model/parameters.h"
#include "heminode/tree/tree.h"

namespace heminode::internal {

struct NodeInput {
  double current = 0;  // µA/cm²
  double noise = 0;    // (µA/cm²)² ms
  double gain = 0;     // On the stimulus, if there is one.
};

// Each node's input, which is zero except at the leaves. Drawn values depend on the leaf seed and
// the tree's shape, so each tree of an ensemble has its own, whatever its numbering. The
// lists of areas and kappas must have been checked.
absl::StatusOr<std::vector<NodeInput>> InputsOfNodes(const Tree& tree,
                                                     const Parameters& parameters);

}  // namespace heminode::internal

#endif  // HEMINODE_MODEL_LEAF_INPUTS_H_
