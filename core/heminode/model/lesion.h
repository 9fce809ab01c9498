#ifndef HEMINODE_MODEL_LESION_H_
#define HEMINODE_MODEL_LESION_H_

#include <cstdint>
#include <span>

#include "absl/status/status.h"
#include "heminode/model/parameters.h"
#include "heminode/tree/tree.h"

// Here `removed` lists nodes in ascending order. It holds all the children of each, and not the
// root.

namespace heminode::internal {

// The nodes that remain keep their order.
Tree WithoutNodes(const Tree& tree, std::span<const int32_t> removed);
// The number that a remaining node has in that tree.
int32_t NumberWithoutNodes(int32_t node, std::span<const int32_t> removed);

// Turns the parameters of `tree` into those of the tree without the nodes. What remains keeps its
// areas, its kappas, its gains and its listed or drawn inputs. A node that becomes a leaf gets the
// mean input of the leaves that it lost.
absl::Status RemoveFromParameters(const Tree& tree, std::span<const int32_t> removed,
                                  Parameters& parameters);

}  // namespace heminode::internal

#endif  // HEMINODE_MODEL_LESION_H_
