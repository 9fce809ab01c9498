#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <string_view>

#include "absl/strings/match.h"
#include "heminode/formats/text.h"
#include "heminode/formats/tree_file.h"
#include "tests/fuzz/require.h"

namespace heminode {
namespace {

void CheckRead(std::string_view bytes, const ReadOptions& options) {
  const absl::StatusOr<NamedTree> named = ReadTree(bytes, options);
  if (!named.ok()) {
    const absl::string_view message = named.status().message();
    Require(absl::StartsWith(message, "line "), "an error names its line");
    Require(internal::IsPrintable(message) && message.size() < 2000, "an error can be shown");
    return;
  }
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
  heminode::CheckRead(bytes, {.keep_samples = true});
  for (const TreeFormat format :
       {TreeFormat::kSwc, TreeFormat::kEdges, TreeFormat::kAdjacency, TreeFormat::kNewick}) {
    heminode::CheckRead(bytes, {.format = format});
  }
  return 0;
}
