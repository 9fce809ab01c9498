#ifndef HEMINODE_FORMATS_READ_TREE_H_
#define HEMINODE_FORMATS_READ_TREE_H_

// Reading a tree file with an account of how it was read. This header is not installed.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "heminode/formats/tree_file.h"

namespace heminode {

struct ImportOptions {
  ReadOptions file = {};
  // The name of the node to take as the root, which also selects its piece. Empty lets the file
  // decide.
  std::string root = {};
  // Samples of this SWC type stay nodes, even where nothing branches.
  std::optional<int32_t> node_type = std::nullopt;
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

// Each list has a value for each node. The root's values for links are 0.
struct TracedGeometry {
  std::vector<double> diameters_um;
  std::vector<double> link_lengths_um;
  // The sum of 4 L / (pi d1 d2) over the link's segments.
  std::vector<double> link_resistances_per_um;
  // Doubts about the units.
  std::vector<std::string> warnings;
};

// A traced cell's samples, in the file's unit of length. A value that the file lacks is NaN.
struct TracingPoints {
  std::vector<float> x, y, z, diameters;
  std::vector<int32_t> parents;
  std::vector<int32_t> node_samples;  // For each node of the tree.
};

// What to read of a tree's links.
enum class LinkData : uint8_t {
  kNone,
  kKappas,    // A file without them is refused.
  kGeometry,  // Likewise.
  kAvailable,
};

struct ImportDetails {
  LinkData links = LinkData::kAvailable;
  bool with_tracing = false;
};

struct DetailedTree : ImportedTree {
  // The file's name without folders and endings, as "cell"; or "cells:2" if it has several trees.
  std::string name = {};
  // Each is absent unless it was asked for. An error says why the file does not give it.
  std::optional<absl::StatusOr<std::vector<double>>> link_kappas = std::nullopt;  // 0 for the root.
  std::optional<absl::StatusOr<TracedGeometry>> geometry = std::nullopt;
  // Also absent if the file is not a tracing.
  std::optional<TracingPoints> tracing = std::nullopt;
};

// As ImportTree, for each tree of a file in turn. An error from `take` stops it, and is returned.
absl::Status ImportTrees(std::string_view bytes, const ImportOptions& options,
                         const ImportDetails& details,
                         absl::FunctionRef<absl::Status(DetailedTree)> take);

}  // namespace heminode

#endif  // HEMINODE_FORMATS_READ_TREE_H_
