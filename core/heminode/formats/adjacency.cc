#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "heminode/formats/forest.h"
#include "heminode/formats/links.h"
#include "heminode/formats/readers.h"
#include "heminode/formats/records.h"
#include "heminode/formats/rows.h"
#include "heminode/formats/text.h"
#include "heminode/status_macros.h"

namespace heminode::internal {
namespace {

// Text that matches no other format is tried as a matrix.
constexpr char kIfEdges[] =
    "; if this is an edge list, add the header 'parent,child' or 'id,parent'";

struct Matrix {
  std::vector<NodeRecord> nodes;
  std::vector<Link> links;  // One for each entry of 1, from its row to its column.
};

std::optional<double> ParseEntry(absl::string_view cell) {
  if (absl::EqualsIgnoreCase(cell, "true")) return 1;
  if (absl::EqualsIgnoreCase(cell, "false")) return 0;
  return ParseNumber(cell);
}

absl::Status AddEntry(absl::string_view cell, Link link, Matrix& matrix) {
  const std::optional<double> entry = ParseEntry(cell);
  if (entry == 1) matrix.links.push_back(link);
  if (entry == 0 || entry == 1) return absl::OkStatus();
  return FaultAt(link.line, "row ", link.from + 1, ", column ", link.to + 1, " holds ",
                 Quoted(cell), ", but an adjacency matrix holds only 0 and 1", kIfEdges);
}

// Whether the row is a title or a header of names. A row of full `width` that holds some text may
// instead be a matrix row with a label or a typing error.
bool IsAboveMatrix(const Row& row, size_t width) {
  const size_t words = std::ranges::count_if(
      row.cells, [](const std::string& cell) { return !cell.empty() && !ParseEntry(cell); });
  return row.cells.size() == width ? 2 * words > width : words > 0;
}

// Whether the cells, apart from an empty corner, count up from 0 or 1.
bool NumbersColumns(const Row& row) {
  const auto cells = std::span(row.cells).subspan(row.cells.front().empty() ? 1 : 0);
  const double first = ParseNumber(cells.front()) == 0 ? 0 : 1;
  for (size_t i = 0; i < cells.size(); ++i) {
    if (ParseNumber(cells[i]) != first + i) return false;
  }
  return true;
}

// The last `count` cells of a header, as ids. Empty unless they are that many different ones.
absl::flat_hash_map<std::string, int32_t> ColumnsByLabel(const Row& header, size_t count) {
  absl::flat_hash_map<std::string, int32_t> columns;
  if (header.cells.size() != count && header.cells.size() != count + 1) return columns;
  for (const std::string& cell : std::span(header.cells).last(count)) {
    if (!columns.try_emplace(PlainId(cell), columns.size()).second) return {};
  }
  return columns;
}

// Whether the first of `rows` rows labels the columns, although it is mostly numbers.
absl::StatusOr<bool> StartsWithLabels(RowReader reader, size_t rows, size_t width) {
  Row row;
  reader.NextOfNumbers(row);
  const size_t cells = row.cells.size();
  if (NumbersColumns(row) && (cells > 2 || cells < width || rows > width)) return true;
  if (rows == width + 1) return cells == width && width > 2 && !ColumnsByLabel(row, width).empty();
  if (rows != width || rows < 3 || (cells == width && ParseEntry(row.cells.front()))) return false;
  const auto columns = ColumnsByLabel(row, rows - 1);
  const bool has_corner = cells == width && width > 3 && !columns.empty();
  while (reader.NextOfNumbers(row)) {
    if (columns.contains(PlainId(row.cells.front()))) continue;
    if (!has_corner) return false;
    return FaultAt(row.line, "no column has this row's label, ", Quoted(row.cells.front()),
                   "; give the rows and the columns of a matrix the same labels", kIfEdges);
  }
  return true;
}

// If the header has the labels of the rows, each column goes with the row of its label.
void MatchColumnsToRows(const Row& header, Matrix& matrix) {
  const auto columns = ColumnsByLabel(header, matrix.nodes.size());
  std::vector<int32_t> rows(matrix.nodes.size());
  for (int32_t row = 0; row < std::ssize(rows); ++row) {
    const auto column = columns.find(matrix.nodes[row].id);
    if (column == columns.end()) return;
    rows[column->second] = row;
  }
  for (Link& link : matrix.links) link.to = rows[link.to];
}

// `header` is the row above `reader`, if there is one.
absl::StatusOr<Matrix> ReadSquare(Row header, RowReader reader, size_t rows, size_t width,
                                  Notes& notes) {
  HEMINODE_ASSIGN_OR_RETURN(const bool labelled, StartsWithLabels(reader, rows, width));
  if (labelled) {
    reader.NextOfNumbers(header);
    --rows;
  }
  Row row;
  // One extra column at the start names the rows, unless its cells repeat, as entries would.
  absl::flat_hash_set<std::string> labels;
  for (RowReader ahead = reader; rows + 1 == width && ahead.NextOfNumbers(row);) {
    labels.insert(row.cells.front());
  }
  const size_t skip = rows > 1 && labels.size() == rows ? 1 : 0;

  Matrix matrix;
  for (int32_t i = 0; reader.NextOfNumbers(row); ++i) {
    if (row.cells.size() != rows + skip) {
      return FaultAt(row.line, "the row has ", row.cells.size() - skip, " entries, but there are ",
                     rows, " rows, and an adjacency matrix is square", kIfEdges);
    }
    matrix.nodes.push_back(
        {.id = skip > 0 ? PlainId(row.cells.front()) : absl::StrCat(i + 1), .line = row.line});
    for (int32_t j = 0; j + skip < row.cells.size(); ++j) {
      HEMINODE_RETURN_IF_ERROR(AddEntry(row.cells[j + skip], {i, j, row.line}, matrix));
    }
  }
  if (skip > 0) {
    MatchColumnsToRows(header, matrix);
  } else if (header.cells.size() == rows) {
    notes.remarks.emplace_back("the rows have no labels, so nodes are numbered from 1");
  }
  return matrix;
}

absl::Status CheckDiagonal(const Matrix& matrix) {
  for (const Link& link : matrix.links) {
    if (link.from == link.to) {
      return FaultAt(link.line, "row ", link.from + 1,
                     " links its node to itself, which is a cycle; set the diagonal to 0");
    }
  }
  return absl::OkStatus();
}

// Gives the nodes parents, with the first node as the root.
absl::Status SetParentsOfSymmetric(Matrix& matrix) {
  if (const std::vector<Link> odd = OneWayLinks(matrix.links); !odd.empty()) {
    const Link& link = odd.front();
    return FaultAt(link.line, "the matrix is not symmetric: row ", link.from + 1, ", column ",
                   link.to + 1, " is 1, but row ", link.to + 1, ", column ", link.from + 1,
                   " is 0; make them equal");
  }
  std::erase_if(matrix.links, [](const Link& link) { return link.from > link.to; });
  return RootAtFirstNode(matrix.links, matrix.nodes);
}

// For a matrix that holds each link once.
absl::Status SetParentsOfDirected(Matrix& matrix, bool has_root, Notes& notes) {
  std::vector<int> entering(matrix.nodes.size());
  std::vector<int> leaving(matrix.nodes.size());
  for (const Link& link : matrix.links) {
    ++leaving[link.from];
    ++entering[link.to];
  }
  const bool outward = std::ranges::max(entering) == 1;
  const bool inward = std::ranges::max(leaving) == 1;
  if (!outward && !inward) {
    HEMINODE_RETURN_IF_ERROR(RootAtFirstNode(matrix.links, matrix.nodes));
    return has_root ? absl::OkStatus() : RootIsUnknown(matrix.nodes.front());
  }
  // A chain can be read both ways, and then the first node is the root if it can be.
  const bool reversed = inward && (!outward || leaving.front() == 0);
  for (const Link& link : matrix.links) {
    matrix.nodes[reversed ? link.from : link.to].parent =
        matrix.nodes[reversed ? link.to : link.from].id;
  }
  notes.remarks.emplace_back(reversed ? "rows are children and columns are parents"
                                      : "rows are parents and columns are children");
  // It could also be one triangle of a symmetric matrix, whose root is the first node.
  const auto is_upper = [](const Link& link) { return link.from < link.to; };
  const bool triangular =
      std::ranges::all_of(matrix.links, is_upper) || std::ranges::none_of(matrix.links, is_upper);
  if (triangular && matrix.nodes.front().parent && !has_root) {
    notes.warnings.push_back(absl::StrCat(
        "the root was found from the direction of the links, and is not the first node; if this "
        "is half of a symmetric matrix, name the root with ",
        kRootOption));
  }
  return absl::OkStatus();
}

// N, then H, then the N² entries.
absl::StatusOr<Matrix> ReadColumn(RowReader reader, int64_t rows) {
  Row nodes_row;
  Row leaves_row;
  reader.NextOfNumbers(nodes_row);
  reader.NextOfNumbers(leaves_row);
  const double stated = ParseNumber(nodes_row.cells.front()).value_or(0);
  const int64_t count = stated >= 1 && stated < 1e9 ? static_cast<int64_t>(stated) : 0;
  if (count == 0 || count != stated || count * count + 2 != rows) {
    return FaultAt(nodes_row.line, "the number of nodes is given as ", Quoted(nodes_row.text),
                   ", but ", rows - 2, " entries follow; a matrix in one column is N, then the ",
                   "number of leaves, then N x N entries");
  }
  Matrix matrix;
  Row row;
  for (int64_t entry = 0; reader.NextOfNumbers(row); ++entry) {
    const Link link = {static_cast<int32_t>(entry / count), static_cast<int32_t>(entry % count),
                       row.line};
    if (link.to == 0) matrix.nodes.push_back({absl::StrCat(link.from + 1), {}, row.line});
    HEMINODE_RETURN_IF_ERROR(
        AddEntry(row.cells.size() == 1 ? row.cells[0] : row.text, link, matrix));
  }
  HEMINODE_RETURN_IF_ERROR(CheckDiagonal(matrix));
  HEMINODE_RETURN_IF_ERROR(SetParentsOfSymmetric(matrix));
  absl::flat_hash_set<std::string> inner;
  for (const NodeRecord& node : matrix.nodes) {
    if (node.parent) inner.insert(*node.parent);
  }
  if (const int64_t leaves = count - std::ssize(inner);
      ParseNumber(leaves_row.cells.front()) != leaves) {
    return FaultAt(leaves_row.line, "the number of leaves is given as ", Quoted(leaves_row.text),
                   ", but the matrix has ", leaves,
                   "; correct it, and check that the root is the first node");
  }
  return matrix;
}

// Gives each node its parent.
absl::StatusOr<Matrix> ReadMatrix(absl::string_view text, bool has_root, Notes& notes) {
  // Printing an array adds brackets.
  const std::string bare = absl::StrReplaceAll(text, {{"[", " "}, {"]", " "}});
  Row row;
  size_t width = 0;
  for (RowReader reader(bare); reader.NextOfNumbers(row);) {
    if (ParseEntry(row.cells.back())) width = row.cells.size();
  }
  RowReader body(bare);
  Row header;
  for (RowReader ahead = body; ahead.NextOfNumbers(row) && IsAboveMatrix(row, width);) {
    body = ahead;
    header = row;
  }
  size_t rows = 0;
  for (RowReader reader = body; reader.NextOfNumbers(row);) ++rows;
  if (rows == 0) {
    return FaultAt(1, "the file holds no tree as SWC, an edge list, an adjacency matrix or Newick",
                   kIfEdges);
  }
  if (width == 1 && rows > 1) return ReadColumn(body, rows);
  HEMINODE_ASSIGN_OR_RETURN(Matrix matrix, ReadSquare(std::move(header), body, rows, width, notes));
  if (matrix.nodes.empty()) return FaultAt(row.line, "no matrix follows this row", kIfEdges);
  HEMINODE_RETURN_IF_ERROR(CheckDiagonal(matrix));
  const bool directed =
      !matrix.links.empty() && OneWayLinks(matrix.links).size() == matrix.links.size();
  HEMINODE_RETURN_IF_ERROR(directed ? SetParentsOfDirected(matrix, has_root, notes)
                                    : SetParentsOfSymmetric(matrix));
  return matrix;
}

}  // namespace

absl::StatusOr<NamedTree> ReadAdjacency(absl::string_view text, const ImportOptions& options,
                                        Notes& notes) {
  HEMINODE_ASSIGN_OR_RETURN(Matrix matrix, ReadMatrix(text, !options.root.empty(), notes));
  notes.format = "adjacency matrix";
  notes.source = CountOf(std::ssize(matrix.nodes), "row");
  return AssembleTree(std::move(matrix.nodes), options.root, notes);
}

}  // namespace heminode::internal
