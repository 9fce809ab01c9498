#include "heminode/formats/forest.h"

#include <algorithm>
#include <numeric>
#include <string>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "heminode/formats/text.h"
#include "heminode/status_macros.h"

namespace heminode::internal {
namespace {

// The node of a cycle that the file gives last, or -1 if there is no cycle.
int32_t NodeOnCycle(const std::vector<int32_t>& parents, const std::vector<NodeRecord>& records) {
  std::vector<int32_t> reached_from(parents.size(), -1);
  for (int32_t start = 0; start < std::ssize(parents); ++start) {
    int32_t node = start;
    for (; node >= 0 && reached_from[node] < 0; node = parents[node]) reached_from[node] = start;
    if (node < 0 || reached_from[node] != start) continue;
    int32_t last = node;
    for (int32_t other = parents[node]; other != node; other = parents[other]) {
      if (records[other].line > records[last].line) last = other;
    }
    return last;
  }
  return -1;
}

// Sorts records whose ids are digits. `order` gets the same permutation.
void SortByNumber(std::vector<NodeRecord>& records, std::vector<int32_t>& order) {
  const auto is_before = [&records](int32_t one, int32_t other) {
    const std::string& a = records[one].id;
    const std::string& b = records[other].id;
    return a.size() != b.size() ? a.size() < b.size() : a < b;
  };
  if (std::ranges::is_sorted(order, is_before)) return;
  std::ranges::stable_sort(order, is_before);
  std::vector<NodeRecord> sorted;
  sorted.reserve(records.size());
  for (const int32_t place : order) sorted.push_back(std::move(records[place]));
  records = std::move(sorted);
}

}  // namespace

absl::StatusOr<Forest> AssembleForest(std::vector<NodeRecord> records) {
  if (records.empty()) return FaultAt(1, "the file lists no nodes; a tree needs at least one");
  std::vector<int32_t> order(records.size());
  std::iota(order.begin(), order.end(), 0);
  const bool numbered = std::ranges::all_of(records, IsDigits, &NodeRecord::id);
  if (numbered) SortByNumber(records, order);

  absl::flat_hash_map<absl::string_view, int32_t> places;
  places.reserve(records.size());
  for (const NodeRecord& record : records) {
    if (record.id.empty()) return FaultAt(record.line, "a node has no id; give it one");
    if (!numbered && !IsPrintable(record.id)) {
      return FaultAt(
          record.line, "the id ", Quoted(record.id),
          " is not printable UTF-8; remove control characters, and save the file as UTF-8");
    }
    if (const auto [place, fresh] = places.try_emplace(record.id, places.size()); !fresh) {
      return FaultAt(record.line, "the id ", Quoted(record.id), " is repeated from line ",
                     records[place->second].line,
                     "; a node has one id and one parent, so remove or rename one of them");
    }
  }

  std::vector<int32_t> parents;
  parents.reserve(records.size());
  for (const NodeRecord& record : records) {
    if (record.parent) {
      const auto place = places.find(*record.parent);
      if (place == places.end()) {
        return FaultAt(record.line, "the parent ", Quoted(*record.parent), " of ",
                       Quoted(record.id), " is missing; add that node, or correct the parent");
      }
      parents.push_back(place->second);
    } else {
      parents.push_back(-1);
    }
  }
  if (const int32_t node = NodeOnCycle(parents, records); node >= 0) {
    return FaultAt(records[node].line, "the parent ", Quoted(*records[node].parent), " makes ",
                   Quoted(records[node].id),
                   " its own ancestor; break the cycle, and give the root no parent, or -1");
  }
  return Forest{std::move(records), std::move(parents), std::move(order)};
}

absl::StatusOr<int32_t> FindRoot(const Forest& forest, absl::string_view name) {
  for (const std::string& id : {std::string(name), PlainId(name)}) {
    const auto node = std::ranges::find(forest.nodes, id, &NodeRecord::id);
    if (node != forest.nodes.end()) return node - forest.nodes.begin();
  }
  return absl::InvalidArgumentError(absl::StrCat(
      "the root ", Quoted(name), " is not a node of the file, whose first node is ",
      Quoted(forest.nodes.front().id), " and whose last is ", Quoted(forest.nodes.back().id)));
}

std::vector<int32_t> PieceRoots(const Forest& forest) {
  const std::vector<int32_t>& parents = forest.parents;
  std::vector<int32_t> roots(parents.size(), -1);
  for (int32_t start = 0; start < std::ssize(parents); ++start) {
    int32_t top = start;
    while (roots[top] < 0 && parents[top] >= 0) top = parents[top];
    if (roots[top] < 0) roots[top] = top;
    for (int32_t node = start; node != top; node = parents[node]) roots[node] = roots[top];
  }
  return roots;
}

Piece LargestPiece(const Forest& forest) {
  std::vector<int64_t> sizes(forest.parents.size());
  for (const int32_t root : PieceRoots(forest)) ++sizes[root];
  const auto largest = std::ranges::max_element(sizes);
  return {static_cast<int32_t>(largest - sizes.begin()), *largest};
}

absl::StatusOr<int32_t> OnlyRoot(const Forest& forest) {
  std::vector<int32_t> roots;
  for (int32_t node = 0; node < std::ssize(forest.parents); ++node) {
    if (forest.parents[node] < 0) roots.push_back(node);
  }
  if (roots.size() == 1) return roots.front();
  const NodeRecord& first = forest.nodes[roots[0]];
  const NodeRecord& second = forest.nodes[roots[1]];
  const Piece largest = LargestPiece(forest);
  return FaultAt(second.line, "there are ",
                 roots.size() == 2 ? "two roots, " : absl::StrCat(roots.size(), " roots, such as "),
                 Quoted(first.id), " on line ", first.line, " and ", Quoted(second.id), " on line ",
                 second.line, "; link the pieces, or choose one with ", kRootOption,
                 ". The largest has the root ", Quoted(forest.nodes[largest.root].id), " and ",
                 largest.size, " of the ", forest.nodes.size(), " ids");
}

ChosenPiece TreeAt(Forest forest, int32_t root, absl::string_view noun, Notes& notes) {
  for (int32_t node = root, below = -1; node >= 0;) {
    below = std::exchange(node, std::exchange(forest.parents[node], below));
  }
  const std::vector<int32_t> roots = PieceRoots(forest);
  std::vector<int32_t> places(roots.size(), -1);
  std::vector<int32_t> parents;
  std::vector<std::string> names;
  names.reserve(roots.size());
  std::vector<int32_t> records;
  std::vector<int32_t> other_roots;
  for (int32_t node = 0; node < std::ssize(roots); ++node) {
    if (roots[node] == root) {
      places[node] = static_cast<int32_t>(names.size());
      parents.push_back(forest.parents[node]);
      names.push_back(std::move(forest.nodes[node].id));
      records.push_back(forest.records[node]);
    } else if (roots[node] == node) {
      other_roots.push_back(node);
    }
  }
  for (int32_t& parent : parents) {
    if (parent >= 0) parent = places[parent];
  }
  if (!other_roots.empty()) {
    const NodeRecord& other = forest.nodes[other_roots.front()];
    notes.warnings.push_back(
        absl::StrCat("left out ", CountOf(roots.size() - names.size(), noun), " in ",
                     CountOf(std::ssize(other_roots), "piece"), " not connected to the root ",
                     Quoted(names[places[root]]), "; to read another piece, such as that of ",
                     Quoted(other.id), " on line ", other.line, ", use ", kRootOption));
  }
  return {{*Tree::FromParents(std::move(parents)), std::move(names)}, std::move(records)};
}

absl::StatusOr<NamedTree> AssembleTree(std::vector<NodeRecord> records, absl::string_view root,
                                       Notes& notes) {
  HEMINODE_ASSIGN_OR_RETURN(Forest forest, AssembleForest(std::move(records)));
  HEMINODE_ASSIGN_OR_RETURN(const int32_t top,
                            root.empty() ? OnlyRoot(forest) : FindRoot(forest, root));
  return TreeAt(std::move(forest), top, "node", notes).named;
}

}  // namespace heminode::internal
