#ifndef HEMINODE_FORMATS_READ_TREE_H_
#define HEMINODE_FORMATS_READ_TREE_H_

// Reading a tree file with an account of how it was read. This header is not installed.

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "heminode/formats/tree_file.h"

namespace heminode {

struct ImportOptions {
  ReadOptions file = {};
  // The name of the node to take as the root, which also selects its piece. Empty lets the file
  // decide.
  std::string root = {};
};

struct ImportedTree {
  NamedTree named;
  // One line: the format, what became how many nodes, the root, and what was ignored.
  std::string description;
  // What was assumed or left out.
  std::vector<std::string> warnings;
};

// As ReadTree. All the text that it returns is printable UTF-8.
absl::StatusOr<ImportedTree> ImportTree(std::string_view bytes, const ImportOptions& options = {});

}  // namespace heminode

#endif  // HEMINODE_FORMATS_READ_TREE_H_
