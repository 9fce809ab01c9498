#include "heminode/formats/description.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_join.h"
#include "heminode/formats/text.h"
#include "heminode/text/utf8.h"

namespace heminode::internal {

std::string ColumnList(const std::vector<std::string>& names) {
  constexpr size_t kMostListed = 30;
  std::vector<std::string> shown;
  for (const std::string& name : names) {
    if (shown.size() == kMostListed) {
      shown.push_back(absl::StrCat("and ", names.size() - kMostListed, " more"));
      break;
    }
    shown.push_back(Printable(Utf8Prefix(name, 60)));
  }
  return absl::StrJoin(shown, ", ");
}

std::string DescribeReading(const ParsedTree& parsed, const Notes& notes,
                            std::optional<LinkData> links) {
  const NamedTree& named = parsed.named;
  const TreeSize size = named.tree.Size();
  std::string line = absl::StrCat(
      notes.format, ", ", notes.source, notes.source.empty() ? "" : " became ",
      CountOf(size.nodes, "node"), " (", size.leaves, size.leaves == 1 ? " leaf" : " leaves",
      ", root ", Quoted(named.names[named.tree.root()]), ")");
  for (const std::string& remark : notes.remarks) absl::StrAppend(&line, "; ", remark);

  std::vector<std::string> ignored = notes.ignored;
  std::string hints;
  const auto describe = [&](const std::vector<std::string>& columns, LinkData data,
                            absl::string_view what, absl::string_view coupling) {
    if (!links || columns.empty()) return;
    for (const std::string& column : columns) {
      if (const auto at = std::ranges::find(ignored, column); at != ignored.end())
        ignored.erase(at);
    }
    if (links == data) {
      absl::StrAppend(&line, "; ", what, " from: ", ColumnList(columns));
    } else {
      absl::StrAppend(&hints, "; ignored without --coupling ", coupling, ": ", ColumnList(columns));
    }
  };
  if (parsed.kappas) describe({parsed.kappas->name}, LinkData::kKappas, "link kappas", "file");
  if (parsed.cell) describe(parsed.cell->columns, LinkData::kGeometry, "geometry", "geometry");
  if (!ignored.empty()) absl::StrAppend(&line, "; ignored: ", ColumnList(ignored));
  return line + hints;
}

}  // namespace heminode::internal
