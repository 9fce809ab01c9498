#ifndef HEMINODE_FORMATS_ASC_PARSER_H_
#define HEMINODE_FORMATS_ASC_PARSER_H_

// The trees and the soma contours of Neurolucida's text format.

#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "heminode/formats/samples.h"

namespace heminode::internal {

// Of parentheses. A tree nests once for each fork on the way to a tip.
inline constexpr int kMaxAscDepth = 10'000;

struct AscContent {
  std::vector<std::vector<Sample>> soma_contours;  // None is empty.
  // The points of all trees, in the order of the file.
  std::vector<Sample> points;
  std::vector<int32_t> parents;   // -1 where a tree starts.
  std::set<std::string> skipped;  // Kinds of things, such as "spines".
  // The lines of blocks that have the form of a tree, but no type.
  std::vector<int64_t> untyped_trees;
};

absl::StatusOr<AscContent> ParseAsc(absl::string_view text);

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_ASC_PARSER_H_
