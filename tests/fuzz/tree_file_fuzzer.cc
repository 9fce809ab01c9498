#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <string_view>

#include "absl/strings/match.h"
#include "heminode/formats/read_tree.h"
#include "heminode/formats/text.h"
#include "heminode/formats/tree_file.h"
#include "tests/fuzz/require.h"

namespace heminode {
namespace {

bool CanBeShown(absl::string_view text) {
  return internal::IsPrintable(text) && text.size() < 8000;
}

void CheckRead(std::string_view bytes, const ImportOptions& options) {
  const absl::StatusOr<ImportedTree> imported = ImportTree(bytes, options);
  if (!imported.ok()) {
    const absl::string_view message = imported.status().message();
    Require(absl::StartsWith(message, "line ") || absl::StartsWith(message, "this is ") ||
                absl::StartsWith(message, "the gzip file ") ||
                absl::StartsWith(message, "the root "),
            "an error names its line, unless it is about the whole file");
    Require(CanBeShown(message) && message.size() < 2000, "an error can be shown");
    return;
  }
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
  for (const TreeFormat format :
       {TreeFormat::kSwc, TreeFormat::kEdges, TreeFormat::kAdjacency, TreeFormat::kNewick}) {
    heminode::CheckRead(bytes, {.file = {.format = format}});
  }
  return 0;
}
