#include "client/tree_files/report.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "client/output/text.h"
#include "client/tree_files/read.h"

namespace heminode::client {
namespace {

// Takes "cell.swc: " or "cell.swc, line 3: " from the start of a description or a warning.
absl::string_view WithoutFileName(absl::string_view text, const std::string& path) {
  text = absl::StripPrefix(text, ShownFileName(path));
  const size_t colon = text.find(": ");
  return colon == text.npos ? text : text.substr(colon + 2);
}

// The words of a warning that say what kind it is: no numbers, quoted text or plural endings.
std::string WarningKind(absl::string_view warning) {
  std::string kind;
  bool is_quoted = false;
  for (absl::string_view word : absl::StrSplit(warning, ' ', absl::SkipEmpty())) {
    const bool opens = !is_quoted && absl::ConsumePrefix(&word, "'");
    if (opens || is_quoted) {
      is_quoted = word.find('\'') == word.npos;
    } else if (std::ranges::none_of(word, absl::ascii_isdigit)) {
      absl::StrAppend(&kind, absl::StripSuffix(word, "s"), " ");
    }
  }
  return kind;
}

// Adds to `columns` the lists that end a description, as in "; ignored: x, y".
void CollectColumns(absl::string_view description,
                    std::map<std::string, std::vector<std::string>>& columns) {
  for (const absl::string_view clause : absl::StrSplit(description, "; ")) {
    const std::pair<std::string, std::string> parts =
        absl::StrSplit(clause, absl::MaxSplits(": ", 1));
    if (clause.data() == description.data() || parts.second.empty()) continue;
    std::vector<std::string>& names = columns[parts.first];
    for (const absl::string_view name : absl::StrSplit(parts.second, ", ")) {
      if (std::ranges::count(names, name) == 0) names.emplace_back(name);
    }
  }
}

}  // namespace

std::string DescribeReadTrees(const std::vector<std::string>& paths,
                              const std::vector<v1::TreeFromFile>& trees) {
  if (trees.size() == 1) return trees.front().description();
  std::map<std::string, std::set<int>> files_by_format;
  std::map<std::string, std::vector<std::string>> columns;
  std::set<int> sizes;
  for (const v1::TreeFromFile& read : trees) {
    const absl::string_view text = WithoutFileName(read.description(), paths[read.file()]);
    const std::string format(text.substr(0, text.find(',')));
    files_by_format[format].insert(read.file());
    sizes.insert(read.tree().parents_size());
    CollectColumns(text, columns);
  }
  std::vector<std::string> formats;
  formats.reserve(files_by_format.size());
  for (const auto& [format, files] : files_by_format) {
    formats.push_back(files_by_format.size() == 1 ? format
                                                  : format + ": " + Counted(std::ssize(files)));
  }
  std::string line = absl::StrCat(
      Counted(std::ssize(trees), "tree"), " from ",
      paths.size() == 1 ? ShownFileName(paths.front()) : Counted(std::ssize(paths), "file"), " (",
      absl::StrJoin(formats, ", "), "), with ",
      sizes.size() == 1 ? "" : Counted(*sizes.begin()) + " to ", Counted(*sizes.rbegin(), "node"));
  for (const auto& [label, names] : columns)
    absl::StrAppend(&line, "; ", label, ": ", ShortList(names, /*most=*/30));
  return line;
}

std::vector<std::string> GroupWarnings(const std::vector<std::string>& paths,
                                       const std::vector<v1::TreeFromFile>& trees) {
  struct Group {
    std::vector<std::string> warnings;
    std::vector<std::string> names;
  };
  std::vector<Group> groups;
  std::map<std::string, size_t> group_of_kind;
  for (const v1::TreeFromFile& read : trees) {
    for (const std::string& warning : read.warnings()) {
      const auto [place, is_new] = group_of_kind.emplace(
          WarningKind(WithoutFileName(warning, paths[read.file()])), groups.size());
      Group& group = is_new ? groups.emplace_back() : groups[place->second];
      group.warnings.push_back(warning);
      group.names.push_back(read.tree().name());
    }
  }
  constexpr size_t kMostUngrouped = 2;
  std::vector<std::string> lines;
  for (Group& group : groups) {
    if (trees.size() == 1 || group.warnings.size() <= kMostUngrouped) {
      lines.insert(lines.end(), group.warnings.begin(), group.warnings.end());
      continue;
    }
    group.names.erase(group.names.begin());
    lines.push_back(absl::StrCat(group.warnings.front(), " (and likewise for ",
                                 Counted(std::ssize(group.names), "more tree"), ": ",
                                 ShortList(group.names), ")"));
  }
  return lines;
}

}  // namespace heminode::client
