#include "heminode/formats/rows.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"

namespace heminode::internal {
namespace {

// Where the quoted cell that opens at `open` closes; npos if it never does.
size_t ClosingQuote(absl::string_view text, size_t open) {
  size_t close = text.find('"', open + 1);
  while (close != text.npos && text.substr(close, 2) == "\"\"") close = text.find('"', close + 2);
  return close;
}

// Where the row that starts `text` ends. A cell that is well quoted may hold line breaks.
size_t RowEnd(absl::string_view text) {
  constexpr absl::string_view kSeparators = "\t;,|";
  for (size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '\n') return at;
    if (text[at] != '"' || at == 0 || !absl::StrContains(kSeparators, text[at - 1])) continue;
    const size_t close = ClosingQuote(text, at);
    if (close == text.npos) continue;
    const char next = close + 1 < text.size() ? text[close + 1] : '\n';
    if (next == '\n' || absl::StrContains(kSeparators, next)) at = close;
  }
  return text.size();
}

char SeparatorOf(absl::string_view line) {
  line = absl::StripAsciiWhitespace(line);
  for (const char separator : {'\t', ';', ',', '|'}) {
    bool quoted = false;
    for (const char c : line) {
      if (c == '"') quoted = !quoted;
      if (c == separator && !quoted) return separator;
    }
  }
  return ' ';
}

// As in "1 3 0,5 12,25": three or more words between spaces, in which every comma is a decimal
// mark.
bool HasDecimalCommas(absl::string_view line) {
  int words = 0;
  for (const absl::string_view word : absl::StrSplit(line, ' ', absl::SkipEmpty())) {
    ++words;
    const size_t at = word.find(',');
    if (at == word.npos) continue;
    if (at == 0 || at + 1 == word.size() || at != word.rfind(',')) return false;
    if (!absl::ascii_isdigit(word[at - 1]) || !absl::ascii_isdigit(word[at + 1])) return false;
  }
  return words >= 3;
}

void SplitCells(absl::string_view line, char separator, std::vector<std::string>& cells) {
  const absl::string_view ends = separator == ' ' ? " \t" : absl::string_view(&separator, 1);
  const char* const padding = separator == '\t' ? " " : " \t";
  cells.clear();
  for (size_t at = 0; (at = line.find_first_not_of(padding, at)) != line.npos;) {
    const size_t close = line[at] == '"' ? ClosingQuote(line, at) : line.npos;
    const size_t end =
        std::min(line.find_first_of(ends, close == line.npos ? at : close), line.size());
    absl::string_view cell = absl::StripAsciiWhitespace(line.substr(at, end - at));
    const bool quoted = cell.size() >= 2 && cell.front() == cell.back() &&
                        (cell.front() == '"' || cell.front() == '\'');
    if (quoted) cell = absl::StripAsciiWhitespace(cell.substr(1, cell.size() - 2));
    cells.push_back(quoted ? absl::StrReplaceAll(cell, {{"\"\"", "\""}}) : std::string(cell));
    at = end + 1;
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
}

// A quick way to split the usual row of a large file: digits, signs and points between spaces. It
// gives what the general way does. False, with `row` spoilt, for any other line.
bool SplitPlainNumbers(absl::string_view line, Row& row) {
  const auto is_plain = [](char c) { return (c >= '-' && c <= '9') || c == 'e' || c == '+'; };
  size_t count = 0;
  row.separator = ' ';
  const char* const end = line.data() + line.size();
  for (const char* at = line.data(); at != end;) {
    const char* const start = at;
    while (at != end && is_plain(*at)) ++at;
    if (at != start) {
      if (count == row.cells.size()) row.cells.emplace_back();
      row.cells[count++].assign(start, at - start);
      if (at == end) break;
    }
    if (*at == '\t') {
      row.separator = '\t';
    } else if (*at != ' ') {
      return false;
    }
    ++at;
  }
  row.cells.resize(count);
  return count > 0;
}

}  // namespace

size_t RowReader::LinesLeft() const {
  size_t lines = 1;
  for (size_t at = 0; (at = rest_.find('\n', at)) != rest_.npos; ++at) ++lines;
  return lines;
}

bool RowReader::Next(Row& row, std::optional<char> separator) {
  return Read(row, separator, /*numbers=*/false);
}

bool RowReader::NextOfNumbers(Row& row) {
  while (Read(row, std::nullopt, /*numbers=*/true)) {
    if (!row.comment) return true;
  }
  return false;
}

bool RowReader::Read(Row& row, std::optional<char> separator, bool numbers) {
  while (!rest_.empty()) {
    absl::string_view line = rest_.substr(0, rest_.find('\n'));
    row.text = absl::StripAsciiWhitespace(line);
    row.comment = absl::StartsWith(row.text, "#") || absl::StartsWith(row.text, "%");
    if (!row.comment && !numbers) line = rest_.substr(0, RowEnd(rest_));
    rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
    row.line = line_ + 1;
    if (numbers && !row.comment && SplitPlainNumbers(row.text, row)) {
      ++line_;
      return true;
    }
    line_ += 1 + std::ranges::count(line, '\n');

    if (row.comment) line = row.text.substr(1);
    if (numbers) line = line.substr(0, line.find('#'));
    row.separator = separator ? *separator : SeparatorOf(line);
    if (numbers && row.separator == ',' && HasDecimalCommas(line)) row.separator = ' ';
    // Numbers hold no spaces, so tabs and spaces may be mixed, and only commas mark a corner cell.
    SplitCells(line, numbers && row.separator == '\t' ? ' ' : row.separator, row.cells);
    // A title or a blank row of a sheet may hold nothing but another separator.
    if (!row.cells.empty() && row.text.find_first_not_of(" \t;,") != row.text.npos) return true;
  }
  return false;
}

}  // namespace heminode::internal
