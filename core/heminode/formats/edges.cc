#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "heminode/formats/bare_edges.h"
#include "heminode/formats/forest.h"
#include "heminode/formats/header.h"
#include "heminode/formats/kappas.h"
#include "heminode/formats/links.h"
#include "heminode/formats/readers.h"
#include "heminode/formats/records.h"
#include "heminode/formats/rows.h"
#include "heminode/formats/text.h"
#include "heminode/status_macros.h"

namespace heminode::internal {
namespace {

enum class EdgeKind : uint8_t {
  kIdParent,      // Every node has a row.
  kParentChild,   // The root needs no row.
  kSourceTarget,  // The header does not say which end is the parent.
};

struct EdgeColumns {
  size_t parent = 0;
  size_t node = 0;
  EdgeKind kind = EdgeKind::kParentChild;
};

std::optional<EdgeColumns> NamedEdgeColumns(const Row& row) {
  const auto parent = FindColumn(row, {"parent", "parentid", "parentnode"});
  const auto child = FindColumn(row, {"child", "childid", "childnode"});
  const auto source = FindColumn(row, {"source", "from", "endnodes1"});
  const auto target = FindColumn(row, {"target", "to", "endnodes2"});
  const auto id = FindColumn(row, {"id", "nodeid", "node", "name"});
  const auto above = parent ? parent : source;
  const auto below = child ? child : target;
  if (!above || (!below && !id)) return std::nullopt;
  if (!below) return EdgeColumns{*above, *id, EdgeKind::kIdParent};
  return EdgeColumns{*above, *below,
                     parent || child ? EdgeKind::kParentChild : EdgeKind::kSourceTarget};
}

// Names that could also head a matrix, so they count only once that reading has failed.
std::optional<EdgeColumns> VagueEdgeColumns(const Row& row) {
  if (FindColumn(row, {"v3", "x3", "var3", "node3", "2"})) return std::nullopt;
  const auto first = FindColumn(row, {"v1", "x1", "var1", "node1", "u", "src", "sourceid", "0"});
  const auto second = FindColumn(row, {"v2", "x2", "var2", "node2", "v", "dst", "targetid", "1"});
  if (!first || !second) return std::nullopt;
  // pandas numbers its columns, but without an index that row looks like a link.
  if ((ParseNumber(row.cells[*first]) || ParseNumber(row.cells[*second])) &&
      row.cells != std::vector<std::string>{"", "0", "1"}) {
    return std::nullopt;
  }
  return EdgeColumns{*first, *second, EdgeKind::kSourceTarget};
}

std::optional<Header> FindEdgeHeader(absl::string_view text) {
  return FindHeader(text, [](const Header& header) {
    const std::optional<EdgeColumns> columns = NamedEdgeColumns(header.row);
    if (!columns) return false;
    // A title may use these words too, but the row below will not match it.
    Row next;
    if (header.row.separator != ' ' || !RowReader(header.body).Next(next)) return true;
    const size_t root_lacks = columns->kind == EdgeKind::kIdParent ? 1 : 0;
    return next.separator == ' ' && next.cells.size() + root_lacks >= header.row.cells.size();
  });
}

std::optional<Header> FindVagueHeader(absl::string_view text) {
  Header header = {{}, RowReader(text)};
  while (header.body.Next(header.row)) {
    if (header.row.comment) continue;
    if (!VagueEdgeColumns(header.row)) break;
    // Nodes may have such names too, so the row counts as a header only above numbers.
    Row next;
    if (RowReader(header.body).Next(next) && ParseNumber(next.cells.front())) return header;
    break;
  }
  return std::nullopt;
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

// `kappas` gets the cells of that column, if the table has one.
absl::StatusOr<std::vector<NodeRecord>> ReadEdgeRows(Header header, const EdgeColumns& named,
                                                     std::optional<KappaColumn>& kappas) {
  const std::optional<size_t> kappa = FindKappaColumn(header.row);
  if (kappa) kappas = {header.row.cells[*kappa], header.row.separator};
  const size_t columns = header.row.cells.size();
  // Tabs may be doubled to line up two columns, but among more an empty cell has a meaning.
  const bool tabbed_pair = header.row.separator == '\t' && columns == 2;

  std::vector<NodeRecord> records;
  for (Row row; header.body.Next(row, header.row.separator);) {
    if (row.comment) {
      if (row.cells.size() != columns || absl::ascii_isspace(row.text[1])) continue;
      return FaultAt(row.line, Quoted(row.text), " could be a row or a comment; put the id in ",
                     "quotes, or a space after the ", row.text.substr(0, 1));
    }
    if (tabbed_pair && row.cells.size() > columns) std::erase(row.cells, "");
    if (row.cells.size() > columns) {
      return FaultAt(row.line, "there are ", row.cells.size(), " cells, but the header on line ",
                     header.row.line, " has ", columns,
                     "; put quotes around a name that holds the separator");
    }
    records.push_back({IdIn(row, named.node), IdIn(row, named.parent), row.line});
    if (records.back().id.empty()) {
      return FaultAt(row.line, Quoted(row.text), " has nothing under ",
                     Quoted(header.row.cells[named.node]),
                     "; fill it in, with the separator that the header uses");
    }
    if (kappa) {
      kappas->cells.push_back({*records.back().parent, records.back().id,
                               *kappa < row.cells.size() ? row.cells[*kappa] : "", row.line});
    }
  }
  // Among numbered nodes, a spreadsheet's row of totals could be mistaken for a leaf.
  if (!records.empty() && absl::EqualsIgnoreCase(records.back().id, "total") &&
      ParseNumber(records.front().id)) {
    return FaultAt(records.back().line, "this is a row of totals, not a node; remove it");
  }
  return records;
}

absl::StatusOr<NamedTree> TreeOfEdges(std::vector<NodeRecord> rows, EdgeKind kind,
                                      const std::string& root, Notes& notes) {
  notes.source = CountOf(std::ssize(rows), "row");
  const Direction direction =
      kind == EdgeKind::kSourceTarget ? DirectionOf(rows) : Direction::kFromRoot;
  if (direction == Direction::kMixed) {
    HEMINODE_ASSIGN_OR_RETURN(rows, NodesOfUndirected(rows, !root.empty()));
    return AssembleTree(std::move(rows), root, notes);
  }
  if (direction == Direction::kToRoot) {
    for (NodeRecord& row : rows) std::swap(row.id, *row.parent);
    notes.remarks.emplace_back("the links point from child to parent");
  }
  FindRoots(kind == EdgeKind::kIdParent, rows);
  return AssembleTree(std::move(rows), root, notes);
}

absl::StatusOr<ParsedTree> ReadBareEdges(absl::string_view text, const std::string& root,
                                         Notes& notes) {
  std::optional<BareEdges> edges = ParseBareEdges(text, notes);
  if (!edges) return FaultAt(1, "this edge list needs a header; add 'parent,child' or 'id,parent'");
  notes.format = "edge list without a header";
  std::vector<NodeRecord>& rows = edges->rows;
  if (!edges->from_networkx && root.empty() && DirectionOf(rows) == Direction::kToRoot &&
      std::ranges::count(rows, "0", &NodeRecord::id) == 1 &&
      std::ranges::none_of(rows, [](const NodeRecord& row) { return row.parent == "0"; })) {
    return FaultAt(std::ranges::find(rows, "0", &NodeRecord::id)->line,
                   "0 could be the root, or could mean that there is no parent; add the header "
                   "'child,parent' for the first meaning, or 'id,parent' for the second");
  }
  HEMINODE_ASSIGN_OR_RETURN(NamedTree named,
                            TreeOfEdges(std::move(rows), EdgeKind::kSourceTarget, root, notes));
  return ParsedTree{std::move(named), std::move(edges->kappas)};
}

}  // namespace

bool LooksLikeFormula(absl::string_view cell) {
  const size_t first = cell.find_first_not_of('\'');
  return first != cell.npos && absl::StrContains("=+-@", cell[first]);
}

bool HasEdgeHeader(absl::string_view text) {
  const std::optional<Header> header = FindEdgeHeader(text);
  if (!header) return false;
  const Row& row = header->row;
  const bool could_head_swc = FindColumn(row, {"radius", "r"}) &&
                              (row.cells.size() < 7 || NamedEdgeColumns(row)->parent == 6);
  return !((row.comment || could_head_swc) && LooksLikeSwc(text));
}

bool LooksLikeBareEdges(absl::string_view text) {
  Notes unused;
  return FindVagueHeader(text) || ParseBareEdges(text, unused);
}

absl::StatusOr<ParsedTree> ReadEdges(absl::string_view text, const ImportOptions& options,
                                     Notes& notes) {
  std::optional<Header> header = FindEdgeHeader(text);
  const auto find_columns = header ? NamedEdgeColumns : VagueEdgeColumns;
  if (!header) header = FindVagueHeader(text);
  if (!header) return ReadBareEdges(text, options.root, notes);
  notes.format = "edge list";
  AllowForRowNames(*header, notes);
  const EdgeColumns columns = *find_columns(header->row);
  NoteIgnoredColumns(header->row, {columns.parent, columns.node}, notes);
  std::optional<KappaColumn> kappas;
  HEMINODE_ASSIGN_OR_RETURN(std::vector<NodeRecord> rows, ReadEdgeRows(*header, columns, kappas));
  HEMINODE_ASSIGN_OR_RETURN(NamedTree named,
                            TreeOfEdges(std::move(rows), columns.kind, options.root, notes));
  return ParsedTree{std::move(named), std::move(kappas)};
}

}  // namespace heminode::internal
