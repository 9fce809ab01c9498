#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "heminode/formats/readers.h"
#include "heminode/formats/records.h"
#include "heminode/formats/rows.h"
#include "heminode/formats/text.h"
#include "heminode/status_macros.h"

namespace heminode::internal {
namespace {

constexpr size_t kSwcColumns = 7;
constexpr size_t kSwcId = 0;
constexpr size_t kSwcType = 1;
constexpr size_t kSwcParent = 6;
constexpr double kSomaType = 1;

struct Samples {
  std::vector<NodeRecord> records;
  absl::flat_hash_map<std::string, int64_t> soma_lines;  // By id.
};

bool IsSwcTitle(const Row& row) {
  const auto numbers = std::ranges::count_if(
      row.cells, [](const std::string& cell) { return ParseNumber(cell).has_value(); });
  return 2 * numbers <= std::ssize(row.cells);
}

absl::StatusOr<Samples> ReadSamples(absl::string_view text) {
  Samples samples;
  std::optional<std::string> soma_root;
  RowReader reader(text);
  for (Row row; reader.NextOfNumbers(row);) {
    if (samples.records.empty() && IsSwcTitle(row)) continue;
    if (row.cells.size() < kSwcColumns) {
      return FaultAt(row.line, Quoted(row.text), " has ", row.cells.size(),
                     " of the 7 columns of SWC; give id, type, x, y, z, radius and parent");
    }
    for (const size_t column : {kSwcId, kSwcType, kSwcParent}) {
      const std::optional<double> number = ParseNumber(row.cells[column]);
      if (!number || *number != std::floor(*number)) {
        return FaultAt(row.line, "column ", column + 1, " holds ", Quoted(row.cells[column]),
                       "; a sample's id, type and parent must be whole numbers");
      }
    }
    NodeRecord record = {.id = PlainId(row.cells[kSwcId]), .line = row.line};
    if (*ParseNumber(row.cells[kSwcParent]) >= 0) record.parent = PlainId(row.cells[kSwcParent]);
    if (ParseNumber(row.cells[kSwcType]) == kSomaType) {
      samples.soma_lines[record.id] = row.line;
      // Some tracers leave the soma's samples unlinked.
      if (!record.parent && soma_root) record.parent = soma_root;
      if (!record.parent) soma_root = record.id;
    }
    samples.records.push_back(std::move(record));
  }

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

// Turns the links round, where needed, so that the root is in the soma.
absl::StatusOr<Tree> RootedAtSoma(const NamedTree& traced, const std::vector<int64_t>& soma_lines) {
  std::vector<int32_t> parents = traced.tree.parents();
  int32_t top = -1;
  for (int32_t node = 0; node < std::ssize(parents); ++node) {
    if (soma_lines[node] == 0 || (parents[node] >= 0 && soma_lines[parents[node]] > 0)) continue;
    if (top >= 0) {
      return FaultAt(soma_lines[node], "the soma sample ", Quoted(traced.names[node]),
                     " is apart from the soma on line ", soma_lines[top],
                     "; give one of them a type other than 1");
    }
    top = node;
  }
  for (int32_t node = top, below = -1; node >= 0;) {
    below = std::exchange(node, std::exchange(parents[node], below));
  }
  return Tree::FromParents(std::move(parents));
}

// Keeps the root, and the forks and ends outside the soma.
NamedTree WithoutRuns(const NamedTree& traced, const std::vector<int64_t>& soma_lines) {
  const std::vector<int32_t>& parents = traced.tree.parents();
  std::vector<int32_t> children(parents.size());
  for (const int32_t parent : parents) {
    if (parent >= 0) ++children[parent];
  }
  std::vector<int32_t> places(parents.size(), -1);
  std::vector<std::string> names;
  for (int32_t node = 0; node < std::ssize(parents); ++node) {
    if (parents[node] >= 0 && (soma_lines[node] > 0 || children[node] == 1)) continue;
    places[node] = static_cast<int32_t>(names.size());
    names.push_back(traced.names[node]);
  }
  std::vector<int32_t> kept_parents(names.size(), -1);
  for (int32_t node = 0; node < std::ssize(parents); ++node) {
    if (places[node] < 0 || parents[node] < 0) continue;
    int32_t above = parents[node];
    while (places[above] < 0 && soma_lines[above] == 0) above = parents[above];
    kept_parents[places[node]] = places[soma_lines[above] > 0 ? traced.tree.root() : above];
  }
  return {*Tree::FromParents(std::move(kept_parents)), std::move(names)};
}

}  // namespace

bool LooksLikeSwc(absl::string_view text) {
  RowReader reader(text);
  for (Row row; reader.NextOfNumbers(row);) {
    if (row.cells.size() >= kSwcColumns && ParseNumber(row.cells[kSwcParent]) == -1 &&
        ParseNumber(row.cells[kSwcId]) && ParseNumber(row.cells[kSwcType])) {
      return true;
    }
  }
  return false;
}

absl::StatusOr<NamedTree> ReadSwc(absl::string_view text, bool keep_samples) {
  HEMINODE_ASSIGN_OR_RETURN(Samples samples, ReadSamples(text));
  HEMINODE_ASSIGN_OR_RETURN(NamedTree traced, AssembleTree(std::move(samples.records)));
  std::vector<int64_t> soma_lines;  // For each node; 0 outside the soma.
  soma_lines.reserve(traced.names.size());
  for (const std::string& name : traced.names) {
    const auto soma = samples.soma_lines.find(name);
    soma_lines.push_back(soma == samples.soma_lines.end() ? 0 : soma->second);
  }
  HEMINODE_ASSIGN_OR_RETURN(traced.tree, RootedAtSoma(traced, soma_lines));
  if (keep_samples) return traced;
  return WithoutRuns(traced, soma_lines);
}

}  // namespace heminode::internal
