#include "heminode/formats/file_names.h"

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <map>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "heminode/formats/text.h"
#include "heminode/text/utf8.h"

namespace heminode::internal {
namespace {

enum class FileKind : uint8_t { kHidden, kBackup, kDocument, kOther, kTable, kTree };

bool TakeEnding(absl::string_view& name, std::initializer_list<absl::string_view> endings) {
  for (const absl::string_view ending : endings) {
    if (name.size() <= ending.size() || !absl::EndsWithIgnoreCase(name, ending)) continue;
    name.remove_suffix(ending.size());
    return true;
  }
  return false;
}

// Removes the endings that are known. Browsers save "cell.swc" as "cell.swc.txt".
FileKind TakeEndings(absl::string_view& name) {
  TakeEnding(name, {".gz"});
  const bool is_text = TakeEnding(name, {".txt"});
  if (TakeEnding(name,
                 {".swc", ".eswc", ".asc", ".nwk", ".newick", ".tre", ".tree", ".treefile"})) {
    return FileKind::kTree;
  }
  const bool is_table =
      TakeEnding(name, {".csv", ".tsv", ".tab", ".dat", ".edges", ".edgelist", ".adj"});
  return is_text || is_table || !absl::StrContains(name, '.') ? FileKind::kTable : FileKind::kOther;
}

FileKind KindOfFile(absl::string_view name) {
  const std::string lower = absl::AsciiStrToLower(name);
  if (lower.starts_with('.') || lower == "thumbs.db" || lower == "desktop.ini" ||
      lower == "icon\r") {
    return FileKind::kHidden;
  }
  if (lower.starts_with("~$") || (lower.starts_with('#') && lower.ends_with('#')) ||
      TakeEnding(name, {"~", ".bak", ".old", ".orig", ".swp", ".tmp"})) {
    return FileKind::kBackup;
  }
  const FileKind kind = TakeEndings(name);
  if (kind == FileKind::kTree) return kind;
  for (const char* start :
       {"readme", "license", "licence", "copying", "changelog", "citation", "makefile"}) {
    if (lower.starts_with(start)) return FileKind::kDocument;
  }
  return kind;
}

absl::string_view WhySkipped(FileKind kind) {
  switch (kind) {
    case FileKind::kHidden:
      return "hidden or system files";
    case FileKind::kBackup:
      return "backups";
    case FileKind::kDocument:
      return "documentation";
    case FileKind::kTable:
      return "tables or text beside tracings; name them to read them";
    default:
      return "not named as tree files";
  }
}

// Sorts as the name does in natural order. Each number is preceded by its count of digits.
std::string NaturalKey(absl::string_view name) {
  std::string key;
  while (!name.empty()) {
    absl::string_view digits = name.substr(0, name.find_first_not_of("0123456789"));
    if (digits.empty()) {
      // The ending sorts first, so that cell.swc comes before cell-2.swc.
      key.push_back(name.front() == '.' ? '\1' : absl::ascii_tolower(name.front()));
      name.remove_prefix(1);
      continue;
    }
    name.remove_prefix(digits.size());
    digits.remove_prefix(std::min(digits.find_first_not_of('0'), digits.size()));
    absl::StrAppend(&key, absl::Dec(digits.size(), absl::kZeroPad4), digits);
  }
  return key;
}

std::string ListSkipped(FileKind kind, const std::vector<std::string>& names) {
  constexpr size_t kMostListed = 20;
  std::vector<std::string> shown;
  shown.reserve(kMostListed + 1);
  for (size_t i = 0; i < std::min(names.size(), kMostListed); ++i)
    shown.push_back(Quoted(names[i]));
  if (names.size() > kMostListed)
    shown.push_back(absl::StrCat("and ", names.size() - kMostListed, " more"));
  return absl::StrCat(absl::StrJoin(shown, ", "), " (", WhySkipped(kind), ")");
}

}  // namespace

std::string TreeNameOfFile(absl::string_view file_name) {
  constexpr size_t kMostBytes = 255;
  file_name.remove_prefix(file_name.rfind('/') + 1);
  if (TakeEndings(file_name) == FileKind::kOther) {
    // The end of "cell.2" is part of its name.
    const size_t dot = file_name.rfind('.');
    if (dot > 0 && std::ranges::all_of(file_name.substr(dot + 1), absl::ascii_isalpha)) {
      file_name = file_name.substr(0, dot);
    }
  }
  return Printable(Utf8Prefix(file_name, kMostBytes));
}

FileSelection SelectTreeFiles(std::vector<std::string> file_names) {
  std::vector<std::pair<std::string, std::string>> sorted;
  sorted.reserve(file_names.size());
  for (std::string& name : file_names) {
    std::string key = NaturalKey(name);
    sorted.emplace_back(std::move(key), std::move(name));
  }
  std::ranges::sort(sorted);
  std::map<FileKind, std::vector<std::string>> by_kind;
  for (auto& [key, name] : sorted) by_kind[KindOfFile(name)].push_back(std::move(name));

  const FileKind chosen = by_kind.contains(FileKind::kTree) ? FileKind::kTree : FileKind::kTable;
  FileSelection selection = {.file_names = std::move(by_kind[chosen])};
  by_kind.erase(chosen);
  if (by_kind.empty()) return selection;
  std::vector<std::string> lists;
  lists.reserve(by_kind.size());
  for (const auto& [kind, names] : by_kind) lists.push_back(ListSkipped(kind, names));
  selection.note = absl::StrCat(
      "skipped ", CountOf(std::ssize(sorted) - std::ssize(selection.file_names), "file"), ": ",
      absl::StrJoin(lists, "; "));
  return selection;
}

}  // namespace heminode::internal
