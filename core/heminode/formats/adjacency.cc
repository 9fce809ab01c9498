#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "heminode/formats/readers.h"
#include "heminode/formats/records.h"
#include "heminode/formats/rows.h"
#include "heminode/formats/text.h"
#include "heminode/status_macros.h"

namespace heminode::internal {
namespace {

// Whatever is no other format is tried as a matrix.
constexpr char kIfEdges[] =
    "; if this is an edge list, add the header 'parent,child' or 'id,parent'";

// An entry of 1.
struct Link {
  int32_t row = 0;
  int32_t column = 0;
  int64_t line = 0;
};

struct Matrix {
  std::vector<NodeRecord> nodes;
  std::vector<Link> links;  // Row by row.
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
  return FaultAt(link.line, "row ", link.row + 1, ", column ", link.column + 1, " holds ",
                 Quoted(cell), ", but an adjacency matrix holds only 0 and 1", kIfEdges);
}

// A title, or a header of names. A row of full `width` may hold a label or a slip, and be neither.
bool IsAboveMatrix(const Row& row, size_t width) {
  const size_t words = std::ranges::count_if(
      row.cells, [](const std::string& cell) { return !cell.empty() && !ParseEntry(cell); });
  return row.cells.size() == width ? 2 * words > width : words > 0;
}

// Whether the cells, but for an empty corner, count up from 0 or 1.
bool NumbersColumns(const Row& row) {
  const auto cells = std::span(row.cells).subspan(row.cells.front().empty() ? 1 : 0);
  const double first = ParseNumber(cells.front()) == 0 ? 0 : 1;
  for (size_t i = 0; i < cells.size(); ++i) {
    if (ParseNumber(cells[i]) != first + i) return false;
  }
  return true;
}

absl::StatusOr<Matrix> ReadSquare(RowReader reader, size_t rows, size_t width) {
  Row row;
  RowReader(reader).NextOfNumbers(row);
  const size_t cells = row.cells.size();
  if (NumbersColumns(row) && (cells > 2 || cells < width || rows > width)) {
    reader.NextOfNumbers(row);
    --rows;
  }
  // A first column too many names the rows, unless its cells repeat, as entries would.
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
  return matrix;
}

// Hangs the nodes from the first.
absl::StatusOr<NamedTree> TreeOfMatrix(Matrix matrix) {
  const auto place = [](const Link& link) { return std::pair(link.row, link.column); };
  for (const Link& link : matrix.links) {
    if (link.row == link.column) {
      return FaultAt(link.line, "row ", link.row + 1,
                     " links its node to itself, which is a cycle; set the diagonal to 0");
    }
    if (!std::ranges::binary_search(matrix.links, std::pair(link.column, link.row), {}, place)) {
      return FaultAt(link.line, "the matrix is not symmetric: row ", link.row + 1, ", column ",
                     link.column + 1, " is 1, but row ", link.column + 1, ", column ", link.row + 1,
                     " is 0; make them equal");
    }
  }

  std::vector<int32_t> parents(matrix.nodes.size(), -1);
  std::vector<int32_t> order = {0};
  for (size_t next = 0; next < order.size(); ++next) {
    const int32_t node = order[next];
    for (auto at = std::ranges::lower_bound(matrix.links, node, {}, &Link::row);
         at != matrix.links.end() && at->row == node; ++at) {
      const Link& link = *at;
      if (link.column == parents[node]) continue;
      if (parents[link.column] >= 0) {
        return FaultAt(link.line, "the link of row ", node + 1, " to column ", link.column + 1,
                       " closes a cycle; remove one of the cycle's links");
      }
      parents[link.column] = node;
      matrix.nodes[link.column].parent = matrix.nodes[node].id;
      order.push_back(link.column);
    }
  }
  if (const auto apart = std::find(parents.begin() + 1, parents.end(), -1);
      apart != parents.end()) {
    const auto node = apart - parents.begin();
    return FaultAt(matrix.nodes[node].line, "row ", node + 1, " is not connected to the first, so ",
                   "there are two roots; link the pieces, or remove one");
  }
  return AssembleTree(std::move(matrix.nodes));
}

// N, then H, then the N² entries.
absl::StatusOr<NamedTree> ReadColumn(RowReader reader, int64_t rows) {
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
    if (link.column == 0) matrix.nodes.push_back({absl::StrCat(link.row + 1), {}, row.line});
    HEMINODE_RETURN_IF_ERROR(
        AddEntry(row.cells.size() == 1 ? row.cells[0] : row.text, link, matrix));
  }
  HEMINODE_ASSIGN_OR_RETURN(NamedTree named, TreeOfMatrix(std::move(matrix)));
  if (const int64_t leaves = named.tree.Size().leaves;
      ParseNumber(leaves_row.cells.front()) != leaves) {
    return FaultAt(leaves_row.line, "the number of leaves is given as ", Quoted(leaves_row.text),
                   ", but the matrix has ", leaves,
                   "; correct it, and check that the root is the first node");
  }
  return named;
}

}  // namespace

absl::StatusOr<NamedTree> ReadAdjacency(absl::string_view text) {
  // Brackets are what printing an array leaves.
  const std::string bare = absl::StrReplaceAll(text, {{"[", " "}, {"]", " "}});
  Row row;
  size_t width = 0;
  for (RowReader reader(bare); reader.NextOfNumbers(row);) {
    if (ParseEntry(row.cells.back())) width = row.cells.size();
  }
  RowReader body(bare);
  for (RowReader ahead = body; ahead.NextOfNumbers(row) && IsAboveMatrix(row, width);) body = ahead;
  size_t rows = 0;
  for (RowReader reader = body; reader.NextOfNumbers(row);) ++rows;
  if (rows == 0) {
    return FaultAt(1, "the file holds no tree as SWC, an edge list, an adjacency matrix or Newick",
                   kIfEdges);
  }
  if (width == 1 && rows > 1) return ReadColumn(body, rows);
  HEMINODE_ASSIGN_OR_RETURN(Matrix matrix, ReadSquare(body, rows, width));
  if (matrix.nodes.empty()) return FaultAt(row.line, "no matrix follows this row", kIfEdges);
  return TreeOfMatrix(std::move(matrix));
}

}  // namespace heminode::internal
