#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "heminode/formats/readers.h"
#include "heminode/formats/records.h"
#include "heminode/formats/rows.h"
#include "heminode/formats/text.h"

namespace heminode::internal {
namespace {

struct EdgeHeader {
  Row row;
  size_t parent = 0;  // Columns.
  size_t node = 0;
  // With `id,parent` every node has a row. With `parent,child` the root needs none.
  bool lists_nodes = false;
  RowReader body;
};

// The first of `names` that heads a column, ignoring case, spaces and punctuation.
std::optional<size_t> FindColumn(const Row& row, std::initializer_list<absl::string_view> names) {
  std::vector<std::string> heads = row.cells;
  for (std::string& head : heads) {
    std::erase_if(head, [](char c) { return !absl::ascii_isalnum(c); });
    absl::AsciiStrToLower(&head);
  }
  for (const absl::string_view name : names) {
    const auto head = std::ranges::find(heads, name);
    if (head != heads.end()) return head - heads.begin();
  }
  return std::nullopt;
}

std::optional<EdgeHeader> AsEdgeHeader(const Row& row, const RowReader& body) {
  const auto parent = FindColumn(row, {"parent", "parentid", "parentnode", "source", "from"});
  const auto child = FindColumn(row, {"child", "childid", "childnode", "target", "to"});
  const auto id = FindColumn(row, {"id", "nodeid", "node", "name"});
  if (!parent || (!child && !id)) return std::nullopt;
  // A title may use these words too, but the row below will not match it.
  if (Row next; row.separator == ' ' && RowReader(body).Next(next)) {
    const size_t root_lacks = child ? 0 : 1;
    if (next.separator != ' ' || next.cells.size() + root_lacks < row.cells.size()) {
      return std::nullopt;
    }
  }
  return EdgeHeader{row, *parent, child ? *child : *id, !child, body};
}

// NumPy writes its header as a comment, which serves if there is no other.
std::optional<EdgeHeader> FindEdgeHeader(absl::string_view text) {
  std::optional<EdgeHeader> commented;
  RowReader reader(text);
  Row row;
  for (int titles = 0; titles < 20 && reader.Next(row); titles += row.comment ? 0 : 1) {
    std::optional<EdgeHeader> header = AsEdgeHeader(row, reader);
    if (header && !row.comment) return header;
    if (header && titles == 0) commented = std::move(header);
  }
  return commented;
}

std::string IdIn(const Row& row, size_t column) {
  if (column >= row.cells.size()) return "";
  const std::string& cell = row.cells[column];
  return cell.starts_with('\'') && LooksLikeFormula(cell) ? cell.substr(1) : PlainId(cell);
}

// Empties the parents that mark a root, and gives a record to a root that is only a parent.
void FindRoots(bool lists_nodes, std::vector<NodeRecord>& records) {
  absl::flat_hash_set<std::string> ids;
  for (const NodeRecord& record : records) ids.insert(record.id);
  std::vector<NodeRecord> roots;
  bool marked = false;
  for (NodeRecord& record : records) {
    if (ids.contains(*record.parent)) continue;
    if (MarksRoot(*record.parent)) {
      record.parent.reset();
      marked = true;
    } else if (!lists_nodes) {
      ids.insert(*record.parent);
      roots.push_back({.id = *record.parent, .line = record.line});
    }
  }
  // Where ids start from 1, parent 0 may mark the root.
  if (lists_nodes && !marked && !ids.contains("0")) {
    for (NodeRecord& record : records) {
      if (record.parent == "0") record.parent.reset();
    }
  }
  records.insert(records.begin(), roots.begin(), roots.end());
}

}  // namespace

bool LooksLikeFormula(absl::string_view cell) {
  const size_t first = cell.find_first_not_of('\'');
  return first != cell.npos && absl::StrContains("=+-@", cell[first]);
}

bool HasEdgeHeader(absl::string_view text) {
  const std::optional<EdgeHeader> header = FindEdgeHeader(text);
  if (!header) return false;
  const bool has_radius = FindColumn(header->row, {"radius", "r"}).has_value();
  return !((header->row.comment || has_radius) && LooksLikeSwc(text));
}

absl::StatusOr<NamedTree> ReadEdges(absl::string_view text) {
  std::optional<EdgeHeader> header = FindEdgeHeader(text);
  if (!header) return FaultAt(1, "an edge list needs a header; add 'parent,child' or 'id,parent'");
  const size_t columns = header->row.cells.size();
  // Tabs may be doubled to line up two columns, but among more an empty cell has a meaning.
  const bool tabbed_pair = header->row.separator == '\t' && columns == 2;

  std::vector<NodeRecord> records;
  for (Row row; header->body.Next(row, header->row.separator);) {
    if (row.comment) {
      if (row.cells.size() != columns || absl::ascii_isspace(row.text[1])) continue;
      return FaultAt(row.line, Quoted(row.text), " could be a row or a comment; put the id in ",
                     "quotes, or a space after the ", row.text.substr(0, 1));
    }
    if (tabbed_pair && row.cells.size() > columns) std::erase(row.cells, "");
    if (row.cells.size() > columns) {
      return FaultAt(row.line, "there are ", row.cells.size(), " cells, but the header on line ",
                     header->row.line, " has ", columns,
                     "; put quotes round a name that holds the separator");
    }
    records.push_back({IdIn(row, header->node), IdIn(row, header->parent), row.line});
    if (records.back().id.empty()) {
      return FaultAt(row.line, Quoted(row.text), " has nothing under ",
                     Quoted(header->row.cells[header->node]),
                     "; fill it in, with the separator that the header uses");
    }
  }
  // Among numbered nodes, a sheet's last row could pass for one more leaf.
  if (!records.empty() && absl::EqualsIgnoreCase(records.back().id, "total") &&
      ParseNumber(records.front().id)) {
    return FaultAt(records.back().line, "this is a row of totals, not a node; remove it");
  }
  FindRoots(header->lists_nodes, records);
  return AssembleTree(std::move(records));
}

}  // namespace heminode::internal
