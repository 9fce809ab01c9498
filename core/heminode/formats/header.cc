#include "heminode/formats/header.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "heminode/formats/records.h"

namespace heminode::internal {

std::optional<Header> FindHeader(absl::string_view text,
                                 absl::FunctionRef<bool(const Header&)> accept) {
  std::optional<Header> commented;
  Header header = {{}, RowReader(text)};
  for (int titles = 0; titles < 20 && header.body.Next(header.row);) {
    if (!header.row.comment) {
      if (accept(header)) return header;
      ++titles;
    } else if (titles == 0 && accept(header)) {
      commented = header;
    }
  }
  return commented;
}

std::optional<size_t> FindColumn(const Row& row, std::initializer_list<absl::string_view> names,
                                 absl::string_view suffix) {
  std::vector<std::string> heads = row.cells;
  for (std::string& head : heads) {
    std::erase_if(head, [](char c) { return !absl::ascii_isalnum(c); });
    absl::AsciiStrToLower(&head);
  }
  for (const absl::string_view name : names) {
    const auto head = std::ranges::find(heads, absl::StrCat(name, suffix));
    if (head != heads.end()) return head - heads.begin();
  }
  return std::nullopt;
}

void AllowForRowNames(Header& header, Notes& notes) {
  if (header.row.comment) return;
  absl::flat_hash_set<std::string> names;
  bool quoted = true;
  bool consecutive = true;
  Row row;
  for (RowReader body = header.body; body.Next(row, header.row.separator);) {
    if (row.comment) continue;
    if (row.cells.size() != header.row.cells.size() + 1 || row.cells[1].empty() ||
        !IsDigits(row.cells[0]) || !names.insert(row.cells[0]).second) {
      return;
    }
    quoted = quoted && absl::StartsWith(row.text, "\"");
    consecutive = consecutive && row.cells[0] == absl::StrCat(names.size());
  }
  if (names.empty() || (!quoted && !consecutive)) return;
  header.row.cells.insert(header.row.cells.begin(), "");
  notes.ignored.emplace_back("row names");
  if (!quoted) {
    notes.warnings.emplace_back(
        "each row has one cell more than the header, so the first was taken to be a row number, as "
        "R writes it; if it is not, give every column a name");
  }
}

void NoteIgnoredColumns(const Row& header, std::initializer_list<std::optional<size_t>> used,
                        Notes& notes) {
  for (size_t column = 0; column < header.cells.size(); ++column) {
    if (header.cells[column].empty() || std::ranges::count(used, std::optional(column)) > 0)
      continue;
    notes.ignored.push_back(header.cells[column]);
  }
}

}  // namespace heminode::internal
