#ifndef HEMINODE_FORMATS_LINKS_H_
#define HEMINODE_FORMATS_LINKS_H_

// Links that do not say which end is the parent.

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "heminode/formats/notes.h"
#include "heminode/formats/records.h"

namespace heminode::internal {

// Between two nodes, by their indices.
struct Link {
  int32_t from = 0;
  int32_t to = 0;
  int64_t line = 0;
};

// The links whose reverse is not among `links`.
std::vector<Link> OneWayLinks(const std::vector<Link>& links);

// Gives the nodes parents, so that the first node of each piece is its root. Directions are
// ignored.
absl::Status RootAtFirstNode(const std::vector<Link>& links, std::vector<NodeRecord>& nodes);

// The error for links whose directions show no root.
absl::Status RootIsUnknown(const NodeRecord& first);

// `rows` holds each link's source as the parent and its target as the id.
enum class Direction : uint8_t { kFromRoot, kToRoot, kMixed };
Direction DirectionOf(const std::vector<NodeRecord>& rows);

// A record for each node of such `rows`, whatever their directions. The parents are only
// provisional, so it fails unless the user has named the root.
absl::StatusOr<std::vector<NodeRecord>> NodesOfUndirected(const std::vector<NodeRecord>& rows,
                                                          bool has_root);

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_LINKS_H_
