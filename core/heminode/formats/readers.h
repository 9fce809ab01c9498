#ifndef HEMINODE_FORMATS_READERS_H_
#define HEMINODE_FORMATS_READERS_H_

#include <cstdint>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "heminode/formats/notes.h"
#include "heminode/formats/parsed_tree.h"
#include "heminode/formats/read_tree.h"

// Each takes decoded text. An error about a part of the file starts with its line.

namespace heminode::internal {

// Whether a header names the columns of a traced cell: id, parent, coordinates and so on.
bool HasSampleHeader(absl::string_view text);
// For text that no reader took: an error if it has a part of such a header.
absl::Status RefuseIncompleteSamples(absl::string_view text);
bool LooksLikeSwc(absl::string_view text);
// Reads SWC, or a table with such a header.
absl::StatusOr<ParsedTree> ReadSwc(absl::string_view text, const ImportOptions& options,
                                   Notes& notes);

// Less evidence is needed if the file's name ends in ".asc", which other text files use too.
bool LooksLikeAsc(absl::string_view text, bool named_asc);
absl::StatusOr<ParsedTree> ReadAsc(absl::string_view text, const ImportOptions& options,
                                   Notes& notes);

// An SWC file may have such a header too, but that does not count.
bool HasEdgeHeader(absl::string_view text);
// Whether the text could be an edge list whose header is missing, or is as vague as "V1,V2". A
// small matrix can look like one.
bool LooksLikeBareEdges(absl::string_view text);
absl::StatusOr<ParsedTree> ReadEdges(absl::string_view text, const ImportOptions& options,
                                     Notes& notes);
// Whether a spreadsheet would run `cell` as a formula, once any leading apostrophes are gone. Such
// a name is written with one apostrophe more, and read with one less.
bool LooksLikeFormula(absl::string_view cell);

absl::StatusOr<NamedTree> ReadAdjacency(absl::string_view text, const ImportOptions& options,
                                        Notes& notes);

bool LooksLikeNewick(absl::string_view text);
absl::StatusOr<NamedTree> ReadNewick(absl::string_view text, const ImportOptions& options,
                                     Notes& notes);
// As ReadNewick, for any number of trees. Each comes with its number from 1, or with 0 if it is the
// only one. An error from `take` stops it, and is returned.
absl::Status ReadNewickTrees(
    absl::string_view text, const ImportOptions& options,
    absl::FunctionRef<absl::Status(NamedTree, Notes, int64_t number)> take);

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_READERS_H_
