#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "absl/strings/match.h"
#include "heminode/formats/file_names.h"
#include "heminode/formats/read_tree.h"
#include "heminode/formats/text.h"
#include "heminode/formats/tree_file.h"
#include "tests/fuzz/require.h"

namespace heminode {
namespace {

bool CanBeShown(absl::string_view text) {
  return internal::IsPrintable(text) && text.size() < 8000;
}

void CheckError(const absl::Status& status) {
  absl::string_view message = status.message();
  Require(CanBeShown(message) && message.size() < 2000, "an error can be shown");
  if (absl::StartsWith(message, "tree ")) message.remove_prefix(message.find_first_of(",:") + 2);
  Require(absl::StartsWith(message, "line ") || absl::StartsWith(message, "this is ") ||
              absl::StartsWith(message, "this file ") ||
              absl::StartsWith(message, "the gzip file ") || absl::StartsWith(message, "the root "),
          "an error names its line, unless it is about the whole file");
}

void CheckLinkValues(const std::vector<double>& values, const Tree& tree) {
  Require(std::ssize(values) == tree.node_count(), "each node has a value for its link");
  for (int32_t node = 0; node < tree.node_count(); ++node) {
    Require(
        node == tree.root() ? values[node] == 0 : values[node] > 0 && std::isfinite(values[node]),
        "a link's value is finite and above 0, and the root's is 0");
  }
}

absl::Status CheckDetails(const DetailedTree& read) {
  const Tree& tree = read.named.tree;
  Require(CanBeShown(read.description), "a description can be shown");
  if (read.link_kappas->ok()) {
    CheckLinkValues(**read.link_kappas, tree);
  } else {
    CheckError(read.link_kappas->status());
  }
  if (read.geometry->ok()) {
    const TracedGeometry& geometry = **read.geometry;
    CheckLinkValues(geometry.link_lengths_um, tree);
    CheckLinkValues(geometry.link_resistances_per_um, tree);
    Require(std::ranges::all_of(geometry.diameters_um,
                                [](double d) { return d > 0 && std::isfinite(d); }),
            "a diameter is finite and above 0");
    Require(std::ranges::all_of(geometry.warnings, CanBeShown), "a warning can be shown");
  } else {
    CheckError(read.geometry->status());
  }
  if (read.tracing) {
    Require(Tree::FromParents(read.tracing->parents).ok() &&
                std::ssize(read.tracing->node_samples) == tree.node_count(),
            "a tracing is a tree, with a sample for each node");
  }
  return absl::OkStatus();
}

void CheckReadWithDetails(std::string_view bytes, const ImportOptions& options) {
  const absl::Status status = ImportTrees(bytes, options, {.with_tracing = true}, CheckDetails);
  if (!status.ok()) CheckError(status);
}

void CheckFileNames(absl::string_view text) {
  Require(CanBeShown(internal::TreeNameOfFile(text)), "a tree's name can be shown");
  const internal::FileSelection selection = internal::SelectTreeFiles({std::string(text)});
  Require(selection.file_names.empty() != selection.note.empty() && CanBeShown(selection.note),
          "a file is either selected or noted");
}

void CheckRead(std::string_view bytes, const ImportOptions& options) {
  const absl::StatusOr<ImportedTree> imported = ImportTree(bytes, options);
  if (!imported.ok()) return CheckError(imported.status());
  Require(CanBeShown(imported->description), "a description can be shown");
  for (const std::string& warning : imported->warnings) {
    Require(CanBeShown(warning), "a warning can be shown");
  }
  const NamedTree* named = &imported->named;
  Require(options.root.empty() || named->names[named->tree.root()] == options.root,
          "the root is the one that was asked for");
  const std::set<std::string> names(named->names.begin(), named->names.end());
  Require(std::ssize(names) == named->tree.node_count(), "each node has a name of its own");

  for (const TreeFormat format :
       {TreeFormat::kEdges, TreeFormat::kNewick, TreeFormat::kAdjacency}) {
    if (format == TreeFormat::kAdjacency && named->tree.node_count() > 30) continue;
    std::string text;
    const auto append = [&text](std::string_view piece) { return !text.append(piece).empty(); };
    Require(WriteTree(named->tree, named->names, format, append).ok(), "a tree can be written");
    const absl::StatusOr<NamedTree> again = ReadTree(text);
    Require(again.ok() && again->tree.Canonical() == named->tree.Canonical(),
            "what is written reads back");
  }
}

}  // namespace
}  // namespace heminode

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using heminode::TreeFormat;
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  heminode::CheckRead(bytes, {.file = {.keep_samples = true}});
  heminode::CheckRead(bytes, {.root = "2"});
  for (const TreeFormat format : {TreeFormat::kSwc, TreeFormat::kEdges, TreeFormat::kAdjacency,
                                  TreeFormat::kNewick, TreeFormat::kAsc}) {
    heminode::CheckRead(bytes, {.file = {.format = format}});
  }
  heminode::CheckReadWithDetails(bytes, {});
  heminode::CheckReadWithDetails(bytes, {.root = "2", .node_type = 3});
  heminode::CheckFileNames({bytes.data(), bytes.size()});
  return 0;
}
