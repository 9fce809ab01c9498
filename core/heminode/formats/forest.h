#ifndef HEMINODE_FORMATS_FOREST_H_
#define HEMINODE_FORMATS_FOREST_H_

// The nodes of a file, which may fall into several pieces, and the choice of one tree among them.

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "heminode/formats/notes.h"
#include "heminode/formats/records.h"
#include "heminode/formats/tree_file.h"

namespace heminode::internal {

struct Forest {
  std::vector<NodeRecord> nodes;
  std::vector<int32_t> parents;  // -1 for the root of each piece. There is no cycle.
  std::vector<int32_t> records =
      {};  // For each node, its place among the records as they were given.
};

// If every id is a whole number the nodes come in the order of their ids, and otherwise in the
// order of the records.
absl::StatusOr<Forest> AssembleForest(std::vector<NodeRecord> records);

// The node that the user named as the root.
absl::StatusOr<int32_t> FindRoot(const Forest& forest, absl::string_view name);

// For each node, the root of its piece.
std::vector<int32_t> PieceRoots(const Forest& forest);

struct Piece {
  int32_t root = 0;
  int64_t size = 0;
};
Piece LargestPiece(const Forest& forest);

// The root of a forest of one piece, or an error that says how to choose among several.
absl::StatusOr<int32_t> OnlyRoot(const Forest& forest);

struct ChosenPiece {
  NamedTree named;
  std::vector<int32_t> records;  // As in Forest.
};

// The piece that holds `root`, with its links turned to lead there and its nodes in their order.
// It warns of any other pieces; `noun` is what the warning calls a node.
ChosenPiece TreeAt(Forest forest, int32_t root, absl::string_view noun, Notes& notes);

// All of the above. Without a `root`, the records must make one piece.
absl::StatusOr<NamedTree> AssembleTree(std::vector<NodeRecord> records, absl::string_view root,
                                       Notes& notes);

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_FOREST_H_
