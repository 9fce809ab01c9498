#include "heminode/formats/read_tree.h"

#include <algorithm>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "heminode/formats/description.h"
#include "heminode/formats/file_label.h"
#include "heminode/formats/file_names.h"
#include "heminode/formats/gzip.h"
#include "heminode/formats/other_formats.h"
#include "heminode/formats/readers.h"
#include "heminode/formats/text.h"
#include "heminode/formats/traced_geometry.h"
#include "heminode/status_macros.h"

namespace heminode {
namespace {

using internal::FileLabel;
using internal::Notes;
using internal::ParsedTree;

// Absent if only trying can tell a matrix from an edge list without a header.
std::optional<TreeFormat> DetectFormat(absl::string_view file_name, absl::string_view text) {
  if (absl::EndsWithIgnoreCase(file_name, ".gz")) file_name.remove_suffix(3);
  if (internal::LooksLikeAsc(text, absl::EndsWithIgnoreCase(file_name, ".asc")))
    return TreeFormat::kAsc;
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

struct TreeText {
  internal::DecodedText decoded;
  bool compressed = false;
  std::optional<TreeFormat> format = std::nullopt;
};

absl::StatusOr<TreeText> DecodeFile(absl::string_view bytes, const ReadOptions& options) {
  TreeText file = {.compressed = internal::IsGzip(bytes)};
  std::string expanded;
  if (file.compressed) {
    HEMINODE_ASSIGN_OR_RETURN(expanded, internal::Gunzip(bytes));
    bytes = expanded;
  }
  HEMINODE_RETURN_IF_ERROR(internal::RefuseOtherBinaryFormats(bytes));
  HEMINODE_ASSIGN_OR_RETURN(file.decoded, internal::DecodeText(bytes));
  const std::string& text = file.decoded.text;
  HEMINODE_RETURN_IF_ERROR(internal::RefuseOtherTextFormats(text));
  if (text.find_first_not_of(" \t\n") == text.npos) {
    return internal::FaultAt(1, "the file is empty; a tree needs at least one node");
  }
  file.format = options.format ? options.format : DetectFormat(options.file_name, text);
  return file;
}

absl::StatusOr<ParsedTree> WithoutLinkData(absl::StatusOr<NamedTree> named) {
  if (!named.ok()) return named.status();
  return ParsedTree{*std::move(named)};
}

// The result points into `file`.
absl::StatusOr<ParsedTree> ReadText(const TreeText& file, const ImportOptions& options,
                                    Notes& notes) {
  const absl::string_view text = file.decoded.text;
  if (!file.format) {
    absl::StatusOr<ParsedTree> matrix =
        WithoutLinkData(internal::ReadAdjacency(text, options, notes));
    if (matrix.ok()) return matrix;
    HEMINODE_RETURN_IF_ERROR(internal::RefuseIncompleteSamples(text));
    if (!internal::LooksLikeBareEdges(text)) return matrix;
    notes = {};
  }
  switch (file.format.value_or(TreeFormat::kEdges)) {
    case TreeFormat::kSwc:
      return internal::ReadSwc(text, options, notes);
    case TreeFormat::kAsc:
      return internal::ReadAsc(text, options, notes);
    case TreeFormat::kEdges:
      return internal::ReadEdges(text, options, notes);
    case TreeFormat::kAdjacency:
      return WithoutLinkData(internal::ReadAdjacency(text, options, notes));
    case TreeFormat::kNewick:
      return WithoutLinkData(internal::ReadNewick(text, options, notes));
    case TreeFormat::kDrawing:
      break;
  }
  return absl::InvalidArgumentError(
      "a drawing cannot be read; use SWC, ASC, an edge list, an adjacency matrix or Newick");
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

void WarnOfUnusedNodeType(const ParsedTree& parsed, int32_t type, Notes& notes) {
  if (parsed.cell &&
      std::ranges::count(parsed.cell->samples, std::optional(type), &internal::Sample::type) > 0)
    return;
  notes.warnings.push_back(absl::StrCat("no sample has type ", type,
                                        ", so --node-type (node_type= in Python) changes nothing"));
}

ImportedTree WithAccount(const TreeText& file, const ImportOptions& options,
                         std::optional<LinkData> links, const FileLabel& label, ParsedTree parsed,
                         Notes notes) {
  if (file.compressed) notes.format += " (gzip)";
  if (file.decoded.guessed_encoding) WarnOfEncoding(parsed.named, notes);
  if (options.node_type) WarnOfUnusedNodeType(parsed, *options.node_type, notes);
  for (std::string& warning : notes.warnings) warning = label(warning);
  std::string description = label(internal::DescribeReading(parsed, notes, links));
  return {std::move(parsed.named), std::move(description), std::move(notes.warnings)};
}

absl::StatusOr<std::vector<double>> LinkKappasOf(const ParsedTree& parsed, const Notes& notes) {
  if (parsed.kappas) return internal::KappasOfLinks(*parsed.kappas, parsed.named);
  return absl::InvalidArgumentError(
      absl::StrCat("this file (", notes.format,
                   ") has no column 'kappa', which --coupling file needs; give a table with a "
                   "header such as 'parent,child,kappa'",
                   parsed.cell ? ", or use --coupling geometry" : ""));
}

absl::StatusOr<TracedGeometry> TracedGeometryOf(const ParsedTree& parsed, const Notes& notes) {
  if (parsed.cell && !parsed.cell->columns.empty())
    return internal::MeasureCell(*parsed.cell, parsed.named);
  return absl::InvalidArgumentError(absl::StrCat(
      "this file (", notes.format,
      ") lacks the coordinates and diameters that --coupling geometry needs; give SWC, ASC, or a "
      "table with the columns id, parent, x, y, z, and radius or diameter",
      parsed.kappas ? "; or use --coupling file" : ""));
}

absl::StatusOr<DetailedTree> WithDetails(const TreeText& file, const ImportOptions& options,
                                         const ImportDetails& details, ParsedTree parsed,
                                         Notes notes, int64_t number) {
  const FileLabel label(options.file.file_name, number);
  const LinkData links = details.links;
  std::optional<absl::StatusOr<std::vector<double>>> kappas;
  if (links == LinkData::kKappas || links == LinkData::kAvailable) {
    kappas = label(LinkKappasOf(parsed, notes));
    if (links == LinkData::kKappas) HEMINODE_RETURN_IF_ERROR(kappas->status());
  }
  std::optional<absl::StatusOr<TracedGeometry>> geometry;
  if (links == LinkData::kGeometry || links == LinkData::kAvailable) {
    geometry = label(TracedGeometryOf(parsed, notes));
    if (links == LinkData::kGeometry) HEMINODE_RETURN_IF_ERROR(geometry->status());
    if (geometry->ok()) {
      for (std::string& warning : (*geometry)->warnings) warning = label(warning);
    }
  }
  std::optional<TracingPoints> tracing;
  if (details.with_tracing && parsed.cell) tracing = internal::PointsOf(*parsed.cell);
  std::string name = internal::TreeNameOfFile(options.file.file_name);
  if (number > 0) absl::StrAppend(&name, name.empty() ? "" : ":", number);
  return DetailedTree{WithAccount(file, options, links, label, std::move(parsed), std::move(notes)),
                      std::move(name), std::move(kappas), std::move(geometry), std::move(tracing)};
}

}  // namespace

absl::StatusOr<ImportedTree> ImportTree(std::string_view bytes, const ImportOptions& options) {
  const FileLabel label(options.file.file_name);
  HEMINODE_ASSIGN_OR_RETURN(const TreeText file,
                            label(DecodeFile({bytes.data(), bytes.size()}, options.file)));
  Notes notes;
  HEMINODE_ASSIGN_OR_RETURN(ParsedTree parsed, label(ReadText(file, options, notes)));
  return WithAccount(file, options, std::nullopt, label, std::move(parsed), std::move(notes));
}

absl::Status ImportTrees(std::string_view bytes, const ImportOptions& options,
                         const ImportDetails& details,
                         absl::FunctionRef<absl::Status(DetailedTree)> take) {
  const FileLabel label(options.file.file_name);
  HEMINODE_ASSIGN_OR_RETURN(const TreeText file,
                            label(DecodeFile({bytes.data(), bytes.size()}, options.file)));
  const auto deliver = [&](ParsedTree parsed, Notes notes, int64_t number) -> absl::Status {
    HEMINODE_ASSIGN_OR_RETURN(
        DetailedTree tree,
        WithDetails(file, options, details, std::move(parsed), std::move(notes), number));
    return take(std::move(tree));
  };
  if (file.format != TreeFormat::kNewick) {
    Notes notes;
    HEMINODE_ASSIGN_OR_RETURN(ParsedTree parsed, label(ReadText(file, options, notes)));
    return deliver(std::move(parsed), std::move(notes), 0);
  }
  absl::Status delivered;  // Its errors need no label.
  const absl::Status read = internal::ReadNewickTrees(
      file.decoded.text, options, [&](NamedTree named, Notes notes, int64_t number) {
        return delivered = deliver({std::move(named)}, std::move(notes), number);
      });
  return delivered.ok() ? label(read) : delivered;
}

absl::StatusOr<NamedTree> ReadTree(std::string_view bytes, const ReadOptions& options) {
  HEMINODE_ASSIGN_OR_RETURN(ImportedTree imported, ImportTree(bytes, {.file = options}));
  return std::move(imported.named);
}

}  // namespace heminode
