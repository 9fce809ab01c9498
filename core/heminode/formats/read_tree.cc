#include <string>

#include "absl/strings/match.h"
#include "heminode/formats/readers.h"
#include "heminode/formats/text.h"
#include "heminode/formats/tree_file.h"
#include "heminode/status_macros.h"

namespace heminode {
namespace {

TreeFormat DetectFormat(absl::string_view file_name, absl::string_view text) {
  for (const char* ending : {".swc", ".eswc"}) {
    if (absl::EndsWithIgnoreCase(file_name, ending)) return TreeFormat::kSwc;
  }
  for (const char* ending : {".nwk", ".newick"}) {
    if (absl::EndsWithIgnoreCase(file_name, ending)) return TreeFormat::kNewick;
  }
  if (internal::HasEdgeHeader(text)) return TreeFormat::kEdges;
  if (internal::LooksLikeSwc(text)) return TreeFormat::kSwc;
  if (internal::LooksLikeNewick(text)) return TreeFormat::kNewick;
  return TreeFormat::kAdjacency;
}

absl::StatusOr<NamedTree> ReadAnyFormat(absl::string_view bytes, const ReadOptions& options) {
  HEMINODE_ASSIGN_OR_RETURN(const std::string text, internal::DecodeText(bytes));
  if (text.find_first_not_of(" \t\n") == std::string::npos) {
    return internal::FaultAt(1, "the file is empty; a tree needs at least one node");
  }
  switch (options.format ? *options.format : DetectFormat(options.file_name, text)) {
    case TreeFormat::kSwc:
      return internal::ReadSwc(text, options.keep_samples);
    case TreeFormat::kEdges:
      return internal::ReadEdges(text);
    case TreeFormat::kAdjacency:
      return internal::ReadAdjacency(text);
    case TreeFormat::kNewick:
      return internal::ReadNewick(text);
    case TreeFormat::kDrawing:
      break;
  }
  return absl::InvalidArgumentError(
      "a drawing cannot be read; use SWC, an edge list, an adjacency matrix or Newick");
}

}  // namespace

absl::StatusOr<NamedTree> ReadTree(std::string_view bytes, const ReadOptions& options) {
  absl::StatusOr<NamedTree> named = ReadAnyFormat({bytes.data(), bytes.size()}, options);
  if (named.ok() || options.file_name.empty()) return named;
  return absl::InvalidArgumentError(absl::StrCat(
      internal::Printable(options.file_name.substr(0, 1000)), ", ", named.status().message()));
}

}  // namespace heminode
