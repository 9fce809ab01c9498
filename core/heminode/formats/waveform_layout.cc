#include "heminode/formats/waveform_layout.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "heminode/formats/header.h"
#include "heminode/formats/text.h"

namespace heminode::internal {
namespace {

constexpr int kMostTitleRows = 100;
constexpr char kNameTheUnit[] = "name the column of times 'time_ms' or 'time_s'";

bool IsSampleNumber(const std::string& cell) { return ParseSampleNumber(cell).has_value(); }

bool HoldsOnlyNumbers(const Row& row) {
  return std::ranges::all_of(row.cells,
                             [](const auto& cell) { return cell.empty() || IsSampleNumber(cell); });
}

// The next row that is not a comment. Without a `separator`, it finds that of a row of numbers.
std::optional<Row> NextSampleRow(RowReader& rows, std::optional<char> separator = std::nullopt) {
  Row row;
  do {
    if (!rows.Next(row, separator)) return std::nullopt;
  } while (row.comment);
  if (!separator) {
    // A comment at the end may hold any separator.
    const absl::string_view text = row.text.substr(0, row.text.find(" #"));
    Row split;
    if (RowReader(text).Next(split)) row.separator = split.separator;
    // As in "0,5 1,25" and in columns that are lined up with both tabs and spaces.
    const bool spaced = RowReader(text).Next(split, ' ') && split.cells.size() > 1;
    if (spaced && HoldsOnlyNumbers(split) && absl::StrContains(text, ' ')) row.separator = ' ';
    if (RowReader(text).Next(split, row.separator)) row.cells = std::move(split.cells);
  }
  DropTrailingComment(row, 1);
  return row;
}

struct WaveformHeader {
  Header header;
  TimeColumn time;
  std::optional<Row> first_sample = std::nullopt;

  bool FitsSamples() const {
    return first_sample && std::ranges::count_if(first_sample->cells, IsSampleNumber) >= 2;
  }
};

// Instruments and Origin write the units in a row of their own, below the names.
void TakeRowOfUnits(WaveformHeader& found) {
  Row& names = found.header.row;
  RowReader rest = found.header.body;
  Row units;
  if (!rest.Next(units, names.separator) || units.comment != names.comment ||
      found.time.index >= units.cells.size() || units.cells.size() > names.cells.size()) {
    return;
  }
  const std::optional<TimeUnit> unit = TimeUnitNamed(units.cells[found.time.index]);
  if (!unit || (found.time.unit && found.time.unit->name != unit->name)) return;
  for (size_t i = 0; i < units.cells.size(); ++i) {
    if (!units.cells[i].empty()) absl::StrAppend(&names.cells[i], " ", units.cells[i]);
  }
  found.time.unit = unit;
  found.header.body = rest;
}

// Absent unless the row names a column of times.
std::optional<WaveformHeader> AsWaveformHeader(Row row, const RowReader& body) {
  if (row.separator == ' ') row.cells = JoinUnitsToNames(row.cells);
  const std::optional<TimeColumn> time = FindTimeColumn(row.cells);
  if (!time) return std::nullopt;
  WaveformHeader found = {{std::move(row), body}, *time};
  TakeRowOfUnits(found);
  return found;
}

void FindFirstSample(WaveformHeader& found) {
  const Row& names = found.header.row;
  RowReader rest = found.header.body;
  found.first_sample = NextSampleRow(rest);
  // A header in a comment, or between spaces, was typed apart from the samples, as in NumPy.
  if (!found.first_sample || names.comment || names.separator == ' ') return;
  if (names.separator == '\t' && found.first_sample->separator == ' ') return;
  rest = found.header.body;
  found.first_sample = NextSampleRow(rest, names.separator);
}

// What stands above the first row of numbers.
struct WaveformPreamble {
  std::optional<WaveformHeader> header;
  std::optional<Row> last_title;
  bool mentions_time = false;
  RowReader samples;
};

// Whether a comment is a header, as NumPy writes one, or at least gives the unit of time.
bool ServesAsHeader(const WaveformHeader& comment) {
  if (!comment.first_sample) return false;
  const size_t names = comment.header.row.cells.size();
  return names == comment.first_sample->cells.size() || (names == 1 && comment.time.unit);
}

WaveformPreamble ReadWaveformPreamble(absl::string_view text) {
  WaveformPreamble preamble = {{}, {}, false, RowReader(text)};
  std::optional<WaveformHeader> comment;
  RowReader rows(text);
  Row row;
  for (int titles = 0; titles < kMostTitleRows; preamble.samples = rows) {
    RowReader here = rows;
    if (!rows.Next(row) || IsSpreadsheetError(row.text)) break;
    if (absl::StartsWith(row.text, "sep=")) continue;  // A hint for Excel.
    if (!row.comment) {
      const std::optional<Row> sample = NextSampleRow(here);
      if (sample && sample->cells.size() > 1 && HoldsOnlyNumbers(*sample)) break;
      ++titles;
      preamble.last_title = row;
    }
    std::optional<WaveformHeader> found = AsWaveformHeader(row, rows);
    if (found || MentionsSeconds(row.text)) preamble.mentions_time = true;
    if (!found) continue;
    if (row.comment) {
      if (!comment || !comment->time.unit || found->time.unit) comment = std::move(found);
      continue;
    }
    // A row of units that contradicts the header above it must not replace that header.
    if (preamble.header && preamble.header->time.unit &&
        TimeUnitNamed(found->header.row.cells[found->time.index])) {
      break;
    }
    FindFirstSample(*found);
    preamble.header = std::move(found);
    if (preamble.header->FitsSamples()) break;
  }
  if (comment && !preamble.header) {
    FindFirstSample(*comment);
    if (ServesAsHeader(*comment)) preamble.header = std::move(comment);
  }
  return preamble;
}

absl::Status OneColumnFault(int64_t line) {
  return FaultAt(line,
                 "there is only one column, but a waveform needs a time and a value in each row, "
                 "under a header such as 'time_ms,stimulus'");
}

absl::StatusOr<WaveformLayout> LayoutOfHeader(WaveformHeader found, Notes& notes) {
  Header& header = found.header;
  std::vector<std::string>& names = header.row.cells;
  const int64_t line = header.row.line;
  if (header.row.comment && names.size() == 1 && found.time.unit) names.emplace_back("column 2");
  if (names.size() == 1 && header.row.separator != ' ') return OneColumnFault(line);
  if (!found.time.unit) {
    return FaultAt(line, "the unit of time in ", Quoted(names[found.time.index]),
                   " is missing or unknown; times must be in s, ms or us, so ", kNameTheUnit);
  }
  if (!found.first_sample) return FaultAt(line, "there are no samples below the header");
  header.row.separator = found.first_sample->separator;
  // Between commas, a cell too many is more likely half of a number with a decimal comma.
  if (header.row.separator != ',' || absl::StartsWith(found.first_sample->text, "\"")) {
    const size_t named = names.size();
    if (named > 1) AllowForRowNames(header, notes);
    found.time.index += names.size() - named;
  }
  const std::vector<size_t> values = FindValueColumns(names, found.time.index);
  if (values.empty()) return OneColumnFault(line);
  if (values.size() > 1) {
    return FaultAt(line, "the stimulus could be in any of ", values.size(), " columns, such as ",
                   Quoted(names[values[0]]), " and ", Quoted(names[values[1]]),
                   "; name one of them 'stimulus', or remove the others");
  }
  NoteIgnoredColumns(header.row, {found.time.index, values[0]}, notes);
  return WaveformLayout{header.body, header.row.separator, std::move(names), found.time.index,
                        values[0],   found.time.unit};
}

absl::StatusOr<WaveformLayout> LayoutWithoutHeader(const WaveformPreamble& preamble,
                                                   absl::string_view text) {
  RowReader rest = preamble.samples;
  const std::optional<Row> first = NextSampleRow(rest);
  if (!first || first->cells.size() < 2 || !HoldsOnlyNumbers(*first)) {
    RowReader all(text);
    const std::optional<Row> top = NextSampleRow(all);
    if (!top) return FaultAt(1, "the file has no samples");
    if (top->cells.size() == 1) return OneColumnFault(top->line);
    return FaultAt(top->line, "expected a time and a value, or a header such as 'time_ms,stimulus'",
                   ", but found ", Quoted(top->text));
  }
  if (const std::optional<Row>& title = preamble.last_title) {
    if (std::ranges::any_of(title->cells, IsSampleNumber) && title->separator == first->separator &&
        title->cells.size() <= first->cells.size()) {
      return FaultAt(title->line, "expected a time and a value, but found ", Quoted(title->text));
    }
    const bool may_be_one_column =
        first->separator == ',' && IsSampleNumber(std::string(first->text));
    if (title->cells.size() == first->cells.size() || may_be_one_column) {
      return FaultAt(title->line, "the header ", Quoted(title->text), " gives no unit of time; ",
                     kNameTheUnit, ". If this line is a title, start it with '#'");
    }
  }
  return WaveformLayout{.samples = preamble.samples,
                        .separator = first->separator,
                        .unit_in_doubt = preamble.mentions_time || preamble.last_title};
}

}  // namespace

absl::StatusOr<WaveformLayout> FindWaveformLayout(absl::string_view text, Notes& notes) {
  WaveformPreamble preamble = ReadWaveformPreamble(text);
  if (preamble.header) return LayoutOfHeader(*std::move(preamble.header), notes);
  return LayoutWithoutHeader(preamble, text);
}

std::optional<double> ParseSampleNumber(absl::string_view cell) {
  const size_t comma = cell.find(',');
  if (comma != cell.npos &&
      (comma == 0 || comma + 1 == cell.size() || !absl::ascii_isdigit(cell[comma - 1]) ||
       !absl::ascii_isdigit(cell[comma + 1]))) {
    return std::nullopt;
  }
  return ParseNumber(cell);
}

bool IsSpreadsheetError(absl::string_view text) {
  constexpr absl::string_view kErrors[] = {"#N/A",   "#DIV/0!", "#VALUE!", "#REF!", "#NUM!",
                                           "#NAME?", "#NULL!",  "#NV",     "#WERT!"};
  return std::ranges::any_of(kErrors, [&](auto error) { return absl::StartsWith(text, error); });
}

void DropTrailingComment(Row& row, size_t first_cell) {
  for (size_t i = first_cell; i < row.cells.size(); ++i) {
    std::string& cell = row.cells[i];
    const size_t mark = cell.find('#');
    // Old Windows programs write infinity as "1.#INF".
    if (mark == cell.npos || IsSpreadsheetError(cell) || (mark > 0 && cell[mark - 1] == '.')) {
      continue;
    }
    cell.resize(mark);
    absl::StripTrailingAsciiWhitespace(&cell);
    row.cells.resize(cell.empty() ? i : i + 1);
  }
}

}  // namespace heminode::internal
