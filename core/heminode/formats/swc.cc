// Reads the samples of SWC, and of tables that hold the same columns under names.

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "heminode/formats/header.h"
#include "heminode/formats/kappas.h"
#include "heminode/formats/readers.h"
#include "heminode/formats/records.h"
#include "heminode/formats/rows.h"
#include "heminode/formats/samples.h"
#include "heminode/formats/text.h"
#include "heminode/formats/units.h"
#include "heminode/status_macros.h"

namespace heminode::internal {
namespace {

constexpr size_t kSwcColumns = 7;
constexpr size_t kSwcParent = 6;

struct SampleColumns {
  size_t id = 0;
  size_t parent = 0;
  std::optional<size_t> type = std::nullopt;
  std::array<std::optional<size_t>, 3> position = {};
  std::optional<size_t> size = std::nullopt;
  bool size_is_diameter = false;  // Otherwise it is a radius.
  std::optional<size_t> kappa = std::nullopt;
};

// SWC's order, after `offset` columns of row numbers.
SampleColumns SwcColumns(size_t offset) {
  return {
      offset, offset + kSwcParent, offset + 1, {offset + 2, offset + 3, offset + 4}, offset + 5};
}

struct SampleTable {
  RowReader body;
  SampleColumns columns;
  std::optional<Row> header = std::nullopt;  // If its names gave the columns.

  bool HasSwcOrder() const { return columns.id == 0 && columns.parent == kSwcParent; }

  bool Next(Row& row) {
    if (!header || header->comment || header->separator == ' ' || HasSwcOrder()) {
      return body.NextOfNumbers(row);
    }
    // Cells may be empty, or hold any text.
    while (body.Next(row, header->separator)) {
      if (!row.comment) return true;
    }
    return false;
  }
};

absl::string_view CellAt(const Row& row, std::optional<size_t> column) {
  if (!column || *column >= row.cells.size()) return "";
  return row.cells[*column];
}

// The name may end in a unit. Of "µm", only the "m" is compared.
std::optional<size_t> FindLength(const Row& row, std::initializer_list<absl::string_view> names) {
  for (const char* unit : {"", "um", "m", "nm"}) {
    if (const auto column = FindColumn(row, names, unit)) return column;
  }
  return std::nullopt;
}

std::optional<size_t> FindParent(const Row& row) {
  return FindColumn(
      row, {"parent", "parentid", "parentnode", "parentnodeid", "parenttreenodeid", "parentsample",
            "parentnumber", "parentindex", "pid", "link", "idpar", "p"});
}

// navis has both a `label`, which is SWC's type, and a `type` such as "branch" or "end".
std::optional<size_t> FindType(const Row& header, const Row& first) {
  for (const char* name : {"type", "swctype", "typeid", "label", "structure", "structureid",
                           "structureidentifier", "compartment", "t"}) {
    const std::optional<size_t> column = FindColumn(header, {name});
    const absl::string_view cell = CellAt(first, column);
    if (ParseNumber(cell) || absl::EqualsIgnoreCase(cell, "soma")) return column;
  }
  return std::nullopt;
}

std::optional<SampleTable> AsSampleTable(const Header& header) {
  const Row& row = header.row;
  if (row.cells.size() < 6) return std::nullopt;
  const auto id = FindColumn(row, {"id", "nodeid", "node", "rowid", "treenodeid", "pointno",
                                   "sampleid", "samplenumber", "sample", "n", "index"});
  const auto parent = FindParent(row);
  if (!id || !parent || FindColumn(row, {"child", "childid", "childnode"})) return std::nullopt;
  SampleTable table = {header.body, {*id, *parent}, row};
  SampleColumns& columns = table.columns;
  // Samples are numbered. A table of named nodes is an edge list, whatever else it holds.
  Row first;
  if (!SampleTable(table).Next(first) || !ParseNumber(CellAt(first, id))) return std::nullopt;
  columns.type = FindType(row, first);
  if (!columns.type && table.HasSwcOrder()) columns.type = 1;
  columns.position = {FindLength(row, {"x"}), FindLength(row, {"y"}), FindLength(row, {"z"})};
  const std::optional<size_t> radius = FindLength(row, {"radius", "r"});
  columns.size = radius ? radius : FindLength(row, {"diameter", "diam", "d", "w"});
  columns.size_is_diameter = !radius;
  columns.kappa = FindKappaColumn(row);
  const bool has_size = columns.size.has_value();
  const bool has_position = std::ranges::count(columns.position, std::optional<size_t>()) == 0;
  if (has_position ? has_size || columns.type
                   : has_size && columns.type && row.cells.size() >= kSwcColumns) {
    return table;
  }
  return std::nullopt;
}

bool HasRowWithoutParent(SampleTable table) {
  for (Row row; table.Next(row);) {
    const absl::string_view parent = CellAt(row, table.columns.parent);
    if (!parent.empty() && MarksRoot(PlainId(parent))) return true;
  }
  return false;
}

std::optional<SampleTable> FindNamedSamples(absl::string_view text, Notes& notes) {
  // Looking below every comment for the first sample would take quadratic time.
  std::optional<Header> header = FindHeader(text, [](const Header& found) {
    return found.row.comment ? FindParent(found.row) && FindLength(found.row, {"x"})
                             : AsSampleTable(found).has_value();
  });
  std::optional<SampleTable> table = header ? AsSampleTable(*header) : std::nullopt;
  if (!table) return std::nullopt;
  if (header->row.comment) {
    // The comments of an SWC file can say anything, so they name the columns only if SWC's order
    // does not fit.
    Row first;
    SampleTable(*table).Next(first);
    const bool fits = first.cells.size() == header->row.cells.size() &&
                      (first.cells.size() < kSwcColumns || HasRowWithoutParent(*table));
    return fits && !table->HasSwcOrder() ? table : std::nullopt;
  }
  // Extended SWC adds columns at the end, which its header may leave out.
  if (table->HasSwcOrder() && HasRowWithoutParent(*table)) return table;
  AllowForRowNames(*header, notes);
  return AsSampleTable(*header);
}

bool IsSwcTitle(const Row& row) {
  const auto numbers = std::ranges::count_if(
      row.cells, [](const std::string& cell) { return ParseNumber(cell).has_value(); });
  if (2 * numbers <= std::ssize(row.cells)) return true;
  // pandas calls unnamed columns 0, 1, 2...
  const size_t corner = row.cells.front().empty() ? 1 : 0;
  for (size_t i = corner; i < row.cells.size(); ++i) {
    if (row.cells[i] != absl::StrCat(i - corner)) return false;
  }
  return row.cells.size() >= kSwcColumns;
}

// Finds the columns by their order.
SampleTable FindUnnamedSamples(absl::string_view text) {
  RowReader body(text);
  Row title;
  Row row;
  for (RowReader ahead = body; ahead.NextOfNumbers(row) && IsSwcTitle(row); body = ahead)
    title = row;
  const bool pandas_index =
      title.cells.size() == row.cells.size() && !title.cells.empty() && title.cells.front().empty();
  const bool r_row_names =
      title.cells.size() + 1 == row.cells.size() && absl::StartsWith(row.text, "\"");
  return {body,
          SwcColumns(row.cells.size() > kSwcColumns && (pandas_index || r_row_names) ? 1 : 0)};
}

absl::Status CheckSampleRow(const SampleTable& table, const Row& row) {
  const SampleColumns& columns = table.columns;
  const size_t needed = std::max(columns.id, columns.parent) + 1;
  // In a table with separators, the root's parent may be an empty last cell.
  const size_t may_lack = table.header && row.separator != ' ' ? 1 : 0;
  if (row.cells.size() + may_lack < needed) {
    if (!table.header) {
      return FaultAt(row.line, Quoted(row.text), " has ", row.cells.size() - columns.id,
                     " of the 7 columns of SWC; give id, type, x, y, z, radius and parent");
    }
    return FaultAt(row.line, Quoted(row.text), " has ", CountOf(std::ssize(row.cells), "cell"),
                   ", but the header has ", table.header->cells.size(), "; fill in the rest");
  }
  // A header that ends in its separator has a last column without a name.
  if (table.header && !table.HasSwcOrder() && row.cells.size() > table.header->cells.size() &&
      table.header->text.back() != table.header->separator) {
    return FaultAt(row.line, "there are ", row.cells.size(), " cells, but the header on line ",
                   table.header->line, " has ", table.header->cells.size(),
                   "; give every column a name");
  }
  const auto check_whole = [&row](size_t column) {
    const absl::string_view cell = CellAt(row, column);
    if (cell.size() < 20 && IsDigits(cell)) return absl::OkStatus();
    const std::optional<double> number = ParseNumber(cell);
    if (number && *number == std::floor(*number)) return absl::OkStatus();
    return FaultAt(row.line, "column ", column + 1, " holds ", Quoted(cell),
                   "; a sample's id, type and parent must be whole numbers");
  };
  HEMINODE_RETURN_IF_ERROR(check_whole(columns.id));
  if (!table.header) HEMINODE_RETURN_IF_ERROR(check_whole(*columns.type));
  if (table.header && MarksRoot(CellAt(row, columns.parent))) return absl::OkStatus();
  return check_whole(columns.parent);
}

Sample SampleIn(const Row& row, const SampleColumns& columns) {
  const auto length = [&row](std::optional<size_t> column) {
    return ParseNumber(CellAt(row, column)).value_or(kNoLength);
  };
  const auto& [x, y, z] = columns.position;
  Sample sample = {.centre = {length(x), length(y), length(z)},
                   .diameter = length(columns.size) * (columns.size_is_diameter ? 1 : 2),
                   .line = row.line};
  const absl::string_view type = CellAt(row, columns.type);
  if (const std::optional<double> number = ParseNumber(type); !number) {
    sample.type = TypeNamed(type);
  } else if (std::abs(*number) < 1e9 && *number == std::floor(*number)) {
    sample.type = static_cast<int32_t>(*number);
  }
  return sample;
}

// `kappas` gets the cells of that column, if the table has one.
absl::StatusOr<Samples> ReadSamples(SampleTable table, std::optional<KappaColumn>& kappas,
                                    Notes& notes) {
  const SampleColumns& columns = table.columns;
  if (columns.kappa) kappas = {table.header->cells[*columns.kappa], table.header->separator};
  Samples samples;
  // Blank lines must not reserve much.
  const size_t expected = std::min<size_t>(table.body.LinesLeft(), 1 << 16);
  samples.records.reserve(expected);
  samples.samples.reserve(expected);
  size_t widest = 0;
  for (Row row; table.Next(row);) {
    HEMINODE_RETURN_IF_ERROR(CheckSampleRow(table, row));
    widest = std::max(widest, row.cells.size());
    NodeRecord record = {.id = PlainId(row.cells[columns.id]), .line = row.line};
    const absl::string_view parent = CellAt(row, columns.parent);
    if (IsDigits(parent) || ParseNumber(parent).value_or(-1) >= 0) record.parent = PlainId(parent);
    if (kappas) {
      kappas->cells.push_back({record.id, record.parent.value_or(""),
                               std::string(CellAt(row, columns.kappa)), row.line});
    }
    samples.records.push_back(std::move(record));
    samples.samples.push_back(SampleIn(row, columns));
  }
  const size_t named = table.header ? table.header->cells.size() : columns.parent + 1;
  if (widest > named) notes.ignored.push_back(CountOf(widest - named, "further column"));

  // Others mark the root with parent 0.
  if (std::ranges::all_of(samples.records, [](const NodeRecord& record) {
        return record.parent && record.id != "0";
      })) {
    for (NodeRecord& record : samples.records) {
      if (record.parent == "0") record.parent.reset();
    }
  }
  return samples;
}

// Whether the ids count up from 1, and only the first has parent 0. No adjacency matrix is like
// that.
bool StartsFromParentZero(SampleTable table) {
  int64_t count = 0;
  for (Row row; table.Next(row);) {
    const std::optional<double> parent = ParseNumber(CellAt(row, table.columns.parent));
    ++count;
    if (ParseNumber(CellAt(row, table.columns.id)) != count || !parent ||
        (*parent == 0) != (count == 1) || row.cells.size() != table.columns.parent + 1) {
      return false;
    }
  }
  return count > 1;
}

absl::string_view TextAboveSamples(absl::string_view text, SampleTable table) {
  Row first;
  return text.substr(0, table.Next(first) ? first.text.data() - text.data() : 0);
}

// Empty unless the table has all four.
std::vector<std::string> GeometryColumns(const SampleTable& table) {
  const SampleColumns& columns = table.columns;
  if (!table.header) return {"x", "y", "z", columns.size_is_diameter ? "diameter" : "radius"};
  const auto& [x, y, z] = columns.position;
  if (!x || !y || !z || !columns.size) return {};
  const std::vector<std::string>& names = table.header->cells;
  return {names[*x], names[*y], names[*z], names[*columns.size]};
}

}  // namespace

bool HasSampleHeader(absl::string_view text) {
  Notes unused;
  return FindNamedSamples(text, unused).has_value();
}

absl::Status RefuseIncompleteSamples(absl::string_view text) {
  const std::optional<Header> header = FindHeader(text, [](const Header& found) {
    const Row& row = found.row;
    return !row.comment && FindLength(row, {"x"}) && FindLength(row, {"y"}) &&
           FindLength(row, {"z"}) && FindLength(row, {"radius", "type", "diameter", "link"});
  });
  if (!header) return absl::OkStatus();
  return FaultAt(header->row.line, "this looks like a table of samples; it needs the columns id, ",
                 "parent, x, y, z, and type or radius, with a numbered sample in each row below");
}

bool LooksLikeSwc(absl::string_view text) {
  const SampleTable table = FindUnnamedSamples(text);
  SampleTable rest = table;
  for (Row row; rest.Next(row);) {
    if (ParseNumber(CellAt(row, table.columns.parent)) == -1 &&
        ParseNumber(CellAt(row, table.columns.id)) &&
        ParseNumber(CellAt(row, table.columns.type))) {
      return true;
    }
  }
  return StartsFromParentZero(table);
}

absl::StatusOr<ParsedTree> ReadSwc(absl::string_view text, const ImportOptions& options,
                                   Notes& notes) {
  std::optional<SampleTable> table = FindNamedSamples(text, notes);
  if (!table) table = FindUnnamedSamples(text);
  const absl::string_view preamble = TextAboveSamples(text, *table);
  SampleColumns& columns = table->columns;
  if (table->header) {
    notes.format = "table of SWC samples";
    NoteIgnoredColumns(*table->header, {columns.id, columns.type, columns.parent}, notes);
  } else {
    columns.size_is_diameter = NamesDiameterColumn(preamble);
    notes = {.format = "SWC", .ignored = GeometryColumns(*table)};
  }
  std::optional<KappaColumn> kappas;
  HEMINODE_ASSIGN_OR_RETURN(Samples samples, ReadSamples(*table, kappas, notes));
  HEMINODE_ASSIGN_OR_RETURN(TracedTree traced, TreeOfSamples(std::move(samples), options, notes));
  traced.cell.columns = GeometryColumns(*table);
  traced.cell.preamble = preamble;
  return ParsedTree{std::move(traced.named), std::move(kappas), std::move(traced.cell)};
}

}  // namespace heminode::internal
