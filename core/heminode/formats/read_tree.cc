#include "heminode/formats/read_tree.h"

#include <algorithm>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "heminode/formats/gzip.h"
#include "heminode/formats/other_formats.h"
#include "heminode/formats/readers.h"
#include "heminode/formats/text.h"
#include "heminode/status_macros.h"
#include "heminode/text/utf8.h"

namespace heminode {
namespace {

using internal::Notes;

// Absent if only trying can tell a matrix from an edge list without a header.
std::optional<TreeFormat> DetectFormat(absl::string_view file_name, absl::string_view text) {
  if (absl::EndsWithIgnoreCase(file_name, ".gz")) file_name.remove_suffix(3);
  for (const char* ending : {".swc", ".eswc"}) {
    if (absl::EndsWithIgnoreCase(file_name, ending)) return TreeFormat::kSwc;
  }
  for (const char* ending : {".nwk", ".newick"}) {
    if (absl::EndsWithIgnoreCase(file_name, ending)) return TreeFormat::kNewick;
  }
  if (internal::HasSampleHeader(text)) return TreeFormat::kSwc;
  if (internal::HasEdgeHeader(text)) return TreeFormat::kEdges;
  if (internal::LooksLikeSwc(text)) return TreeFormat::kSwc;
  if (internal::LooksLikeNewick(text)) return TreeFormat::kNewick;
  return std::nullopt;
}

absl::StatusOr<NamedTree> ReadText(absl::string_view text, const ImportOptions& options,
                                   Notes& notes) {
  if (text.find_first_not_of(" \t\n") == text.npos) {
    return internal::FaultAt(1, "the file is empty; a tree needs at least one node");
  }
  const std::optional<TreeFormat> format =
      options.file.format ? options.file.format : DetectFormat(options.file.file_name, text);
  if (!format) {
    absl::StatusOr<NamedTree> matrix = internal::ReadAdjacency(text, options, notes);
    if (matrix.ok()) return matrix;
    HEMINODE_RETURN_IF_ERROR(internal::RefuseIncompleteSamples(text));
    if (!internal::LooksLikeBareEdges(text)) return matrix;
    notes = {};
  }
  switch (format.value_or(TreeFormat::kEdges)) {
    case TreeFormat::kSwc:
      return internal::ReadSwc(text, options, notes);
    case TreeFormat::kEdges:
      return internal::ReadEdges(text, options, notes);
    case TreeFormat::kAdjacency:
      return internal::ReadAdjacency(text, options, notes);
    case TreeFormat::kNewick:
      return internal::ReadNewick(text, options, notes);
    case TreeFormat::kDrawing:
      break;
  }
  return absl::InvalidArgumentError(
      "a drawing cannot be read; use SWC, an edge list, an adjacency matrix or Newick");
}

// The encoding matters only where it reaches a name.
void WarnOfEncoding(const NamedTree& named, Notes& notes) {
  const auto name = std::ranges::find_if(named.names, [](const std::string& text) {
    return !std::ranges::all_of(text, absl::ascii_isascii);
  });
  if (name == named.names.end()) return;
  notes.warnings.push_back(absl::StrCat(
      "the file is not UTF-8, so its encoding was taken to be Windows-1252; if a name such as ",
      internal::Quoted(*name), " is wrong, save the file as UTF-8"));
}

absl::StatusOr<NamedTree> ReadBytes(absl::string_view bytes, const ImportOptions& options,
                                    Notes& notes) {
  const bool compressed = internal::IsGzip(bytes);
  std::string expanded;
  if (compressed) {
    HEMINODE_ASSIGN_OR_RETURN(expanded, internal::Gunzip(bytes));
    bytes = expanded;
  }
  HEMINODE_RETURN_IF_ERROR(internal::RefuseOtherBinaryFormats(bytes));
  HEMINODE_ASSIGN_OR_RETURN(const internal::DecodedText decoded, internal::DecodeText(bytes));
  HEMINODE_RETURN_IF_ERROR(internal::RefuseOtherTextFormats(decoded.text));
  HEMINODE_ASSIGN_OR_RETURN(NamedTree named, ReadText(decoded.text, options, notes));
  if (compressed) notes.format += " (gzip)";
  if (decoded.guessed_encoding) WarnOfEncoding(named, notes);
  return named;
}

std::string IgnoredList(const std::vector<std::string>& ignored) {
  constexpr size_t kMostListed = 30;
  std::vector<std::string> shown;
  for (const std::string& name : ignored) {
    if (shown.size() == kMostListed) {
      shown.push_back(absl::StrCat("and ", ignored.size() - kMostListed, " more"));
      break;
    }
    shown.push_back(internal::Printable(internal::Utf8Prefix(name, 60)));
  }
  return absl::StrJoin(shown, ", ");
}

std::string DescribeReading(const NamedTree& named, const Notes& notes) {
  const TreeSize size = named.tree.Size();
  std::string line =
      absl::StrCat(notes.format, ", ", notes.source, notes.source.empty() ? "" : " became ",
                   internal::CountOf(size.nodes, "node"), " (", size.leaves,
                   size.leaves == 1 ? " leaf" : " leaves", ", root ",
                   internal::Quoted(named.names[named.tree.root()]), ")");
  for (const std::string& remark : notes.remarks) absl::StrAppend(&line, "; ", remark);
  if (!notes.ignored.empty()) absl::StrAppend(&line, "; ignored: ", IgnoredList(notes.ignored));
  return line;
}

}  // namespace

absl::StatusOr<ImportedTree> ImportTree(std::string_view bytes, const ImportOptions& options) {
  const auto about_file = [&options](absl::string_view message) {
    const std::string& name = options.file.file_name;
    if (name.empty()) return std::string(message);
    return absl::StrCat(internal::Printable(internal::Utf8Prefix(name, 1000)),
                        absl::StartsWith(message, "line ") ? ", " : ": ", message);
  };
  Notes notes;
  absl::StatusOr<NamedTree> named = ReadBytes({bytes.data(), bytes.size()}, options, notes);
  if (!named.ok()) return absl::InvalidArgumentError(about_file(named.status().message()));
  for (std::string& warning : notes.warnings) warning = about_file(warning);
  std::string description = about_file(DescribeReading(*named, notes));
  return ImportedTree{*std::move(named), std::move(description), std::move(notes.warnings)};
}

absl::StatusOr<NamedTree> ReadTree(std::string_view bytes, const ReadOptions& options) {
  HEMINODE_ASSIGN_OR_RETURN(ImportedTree imported, ImportTree(bytes, {.file = options}));
  return std::move(imported.named);
}

}  // namespace heminode
