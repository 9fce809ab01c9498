#ifndef HEMINODE_FORMATS_TREE_FILE_H_
#define HEMINODE_FORMATS_TREE_FILE_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "heminode/tree/tree.h"

namespace heminode {

// docs/tree-files.md describes each. A drawing cannot be read, and SWC and ASC cannot be written.
enum class TreeFormat : uint8_t { kSwc, kEdges, kAdjacency, kNewick, kDrawing, kAsc };

struct NamedTree {
  Tree tree;
  // What the file calls each node: distinct, not empty, and valid UTF-8.
  std::vector<std::string> names;
};

struct ReadOptions {
  // Names the file in errors, and hints at its format. No file is opened.
  std::string file_name = {};
  // If absent, it is detected from the name and the content.
  std::optional<TreeFormat> format = std::nullopt;
  // For a traced cell: makes every sample a node. Otherwise an unbranched section is one link.
  bool keep_samples = false;
};

// Reads the bytes of a file, which may be compressed with gzip. For a traced cell with disconnected
// pieces, it returns the soma's piece. An error is kInvalidArgument, and names the file, the line
// and a fix.
absl::StatusOr<NamedTree> ReadTree(std::string_view bytes, const ReadOptions& options = {});

// Takes the next 64 KiB or less of UTF-8 text, which may end inside a character. False stops it.
using TextSink = std::function<bool(std::string_view)>;

// `names` has one for each node, or is empty to call nodes by their indices. Nothing is written if
// the input is refused. It gives kCancelled if the sink stopped it.
absl::Status WriteTree(const Tree& tree, std::span<const std::string> names, TreeFormat format,
                       const TextSink& sink);

}  // namespace heminode

#endif  // HEMINODE_FORMATS_TREE_FILE_H_
