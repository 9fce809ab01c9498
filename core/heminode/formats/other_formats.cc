#include "heminode/formats/other_formats.h"

#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

namespace heminode::internal {
namespace {

constexpr char kSaveSheet[] = "save the sheet that holds the tree as CSV (in Excel, \"CSV UTF-8\")";
constexpr char kUnpack[] = "unpack it, and give the tree file itself";
constexpr char kExportTable[] = "export the tree as SWC, or as CSV with the header 'parent,child'";

absl::Status OtherFormat(absl::string_view name, absl::string_view cure) {
  return absl::InvalidArgumentError(
      absl::StrCat("this is ", name, ", which Heminode does not read; ", cure));
}

absl::Status GraphFormat(absl::string_view name, absl::string_view reader) {
  return OtherFormat(
      name,
      absl::StrCat("convert it to an edge list in Python: networkx.to_pandas_edgelist(networkx.",
                   reader, "(FILE)).to_csv(\"tree.csv\", index=False)"));
}

absl::Status PhylogenyFormat(absl::string_view name, absl::string_view biopython_name) {
  return OtherFormat(name,
                     absl::StrCat("convert it to Newick with Biopython: Bio.Phylo.convert(FILE, \"",
                                  biopython_name, "\", \"tree.nwk\", \"newick\")"));
}

absl::Status XmlFormat(absl::string_view lower) {
  const auto has = [lower](absl::string_view part) { return absl::StrContains(lower, part); };
  if (has("<neuroml") || has("<morphml")) {
    return OtherFormat("NeuroML",
                       "convert a NeuroML 2 cell to SWC with pyNeuroML: "
                       "pyneuroml.swc.ExportSWC.convert_to_swc(FILE). That needs each segment to "
                       "be in soma_group, dendrite_group or axon_group");
  }
  if (has("<mbf")) return OtherFormat("Neurolucida XML", "save it from Neurolucida as ASC");
  if (has("<graphml")) return GraphFormat("GraphML", "read_graphml");
  if (has("<gexf")) return GraphFormat("GEXF", "read_gexf");
  if (has("<phyloxml")) return PhylogenyFormat("phyloXML", "phyloxml");
  if (has("<html")) return OtherFormat("a web page (HTML)", "download the tree file itself");
  return has("<?xml") ? OtherFormat("XML", kExportTable) : absl::OkStatus();
}

// Whether a line starts with `word`, perhaps after white space or a brace.
bool HasStatement(absl::string_view text, absl::string_view word) {
  for (size_t at = text.find(word); at != text.npos; at = text.find(word, at + 1)) {
    const size_t before = at == 0 ? text.npos : text.find_last_not_of(" \t", at - 1);
    if (before == text.npos || text[before] == '\n' || text[before] == '{') return true;
  }
  return false;
}

bool IsHoc(absl::string_view text) {
  if (HasStatement(text, "pt3dadd(") || HasStatement(text, "begintemplate ")) return true;
  return HasStatement(text, "create ") &&
         (absl::StrContains(text, "connect ") || HasStatement(text, "access "));
}

}  // namespace

absl::Status RefuseOtherBinaryFormats(absl::string_view bytes) {
  const auto starts = [bytes](absl::string_view magic) { return absl::StartsWith(bytes, magic); };
  if (starts("PK\x03\x04")) {
    // A zip file holds the names of its members as plain text.
    if (absl::StrContains(bytes, "xl/workbook")) {
      return OtherFormat("an Excel workbook (xlsx)", kSaveSheet);
    }
    if (absl::StrContains(bytes, "opendocument.spreadsheet")) {
      return OtherFormat("an OpenDocument spreadsheet (ods)", kSaveSheet);
    }
    return OtherFormat("a zip archive",
                       absl::StrCat("it is not a text file, so ", kUnpack,
                                    ". If it is an Excel workbook (xlsx), save the sheet as CSV"));
  }
  if (starts("\xd0\xcf\x11\xe0"))
    return OtherFormat("an old Excel or Office file (xls)", kSaveSheet);
  if (starts("MATLAB 5.0 MAT-file") || starts("MATLAB 7.3 MAT-file")) {
    return OtherFormat(
        "a MATLAB MAT-file",
        "save an adjacency matrix A with writematrix(full(A), 'tree.csv'), or a tree "
        "of the TREES toolbox with swc_tree");
  }
  if (starts("\x93NUMPY")) {
    return OtherFormat("a NumPy array (npy)",
                       "save it as text: numpy.savetxt(\"tree.txt\", numpy.load(FILE))");
  }
  if (starts("\x89HDF")) return OtherFormat("an HDF5 file", kExportTable);
  if (starts("\x1f\x8b")) return OtherFormat("a gzip file inside a gzip file", kUnpack);
  if (starts("\xfd\x37zXZ")) return OtherFormat("an xz file", kUnpack);
  if (starts("\x28\xb5\x2f\xfd")) return OtherFormat("a Zstandard file", kUnpack);
  if (starts("BZh") && bytes.substr(0, 10).find("1AY&SY") == 4) {
    return OtherFormat("a bzip2 file", kUnpack);
  }
  if (bytes.size() >= 512 && bytes.substr(257, 5) == "ustar" && bytes[511] == '\0') {
    return OtherFormat("a tar archive", kUnpack);
  }
  return absl::OkStatus();
}

absl::Status RefuseOtherTextFormats(absl::string_view text) {
  constexpr size_t kBytesSearched = 1 << 18;
  const absl::string_view head = absl::StripLeadingAsciiWhitespace(text).substr(0, kBytesSearched);
  const auto starts = [head](absl::string_view word) {
    return absl::StartsWithIgnoreCase(head, word);
  };
  if (starts("<")) return XmlFormat(absl::AsciiStrToLower(head));
  if (starts("#nexus") && absl::StrContains(absl::AsciiStrToLower(head), "begin ")) {
    return PhylogenyFormat("Nexus", "nexus");
  }
  if (IsHoc(head)) {
    return OtherFormat("a NEURON hoc file",
                       "convert it to SWC with the Python package hoc2swc, which runs NEURON: "
                       "hoc2swc.hoc2swc(FILE, \"cell.swc\")");
  }
  if (starts("graph [")) return GraphFormat("GML", "read_gml");
  if (starts("%%matrixmarket")) {
    return OtherFormat("a Matrix Market file",
                       "convert it in Python: numpy.savetxt(\"tree.txt\", "
                       "scipy.sparse.coo_array(scipy.io.mmread(FILE)).toarray())");
  }
  if (starts("{") && absl::StrContains(head, "\":")) {
    return absl::InvalidArgumentError(
        absl::StrCat("this is JSON, not a tree file; give the spec of a job with --spec (spec= in "
                     "Python), or ",
                     kExportTable));
  }
  return absl::OkStatus();
}

}  // namespace heminode::internal
