#ifndef HEMINODE_FORMATS_READERS_H_
#define HEMINODE_FORMATS_READERS_H_

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "heminode/formats/tree_file.h"

// Each takes decoded text. An error starts with its line.

namespace heminode::internal {

bool LooksLikeSwc(absl::string_view text);
absl::StatusOr<NamedTree> ReadSwc(absl::string_view text, bool keep_samples);

// An SWC file may have such a header too, but that does not count.
bool HasEdgeHeader(absl::string_view text);
absl::StatusOr<NamedTree> ReadEdges(absl::string_view text);
// Whether a spreadsheet would run `cell` as a formula, once any leading apostrophes are gone. Such
// a name is written with one apostrophe more, and read with one less.
bool LooksLikeFormula(absl::string_view cell);

absl::StatusOr<NamedTree> ReadAdjacency(absl::string_view text);

bool LooksLikeNewick(absl::string_view text);
absl::StatusOr<NamedTree> ReadNewick(absl::string_view text);

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_READERS_H_
