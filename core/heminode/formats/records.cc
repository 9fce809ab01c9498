#include "heminode/formats/records.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "heminode/formats/text.h"

namespace heminode::internal {
namespace {

bool IsDigits(absl::string_view text) {
  return !text.empty() && std::ranges::all_of(text, absl::ascii_isdigit);
}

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

}  // namespace

std::string PlainId(absl::string_view text) {
  // Digits alone are kept, however many. "1,000" could be one or a thousand, so it stays text.
  const bool thousands = text.size() > 4 && text[text.size() - 4] == ',';
  const std::optional<double> number =
      IsDigits(text) || thousands ? std::nullopt : ParseNumber(text);
  if (!number || *number != std::floor(*number) || std::abs(*number) > 1e15) {
    return std::string(text);
  }
  return absl::StrCat(static_cast<int64_t>(*number));
}

bool MarksRoot(absl::string_view text) {
  return std::ranges::any_of(
      std::initializer_list<absl::string_view>{"", "-1", "-", "na", "n/a", "#n/a", "<na>", "nan",
                                               "none", "null"},
      [text](absl::string_view mark) { return absl::EqualsIgnoreCase(text, mark); });
}

absl::StatusOr<NamedTree> AssembleTree(std::vector<NodeRecord> records) {
  if (records.empty()) return FaultAt(1, "the file lists no nodes; a tree needs at least one");
  if (std::ranges::all_of(records, IsDigits, &NodeRecord::id)) {
    std::ranges::stable_sort(records, [](const NodeRecord& a, const NodeRecord& b) {
      return a.id.size() != b.id.size() ? a.id.size() < b.id.size() : a.id < b.id;
    });
  }

  absl::flat_hash_map<absl::string_view, int32_t> places;
  for (const NodeRecord& record : records) {
    if (record.id.empty()) return FaultAt(record.line, "a node has no id; give it one");
    if (!IsPrintable(record.id)) {
      return FaultAt(record.line, "the id ", Quoted(record.id),
                     " is not printable UTF-8; save the file as UTF-8");
    }
    if (const auto [place, fresh] = places.try_emplace(record.id, places.size()); !fresh) {
      return FaultAt(record.line, "the id ", Quoted(record.id), " is repeated from line ",
                     records[place->second].line,
                     "; a node has one id and one parent, so remove or rename one of them");
    }
  }

  std::vector<int32_t> parents;
  const NodeRecord* root = nullptr;
  for (const NodeRecord& record : records) {
    if (record.parent) {
      const auto place = places.find(*record.parent);
      if (place == places.end()) {
        return FaultAt(record.line, "the parent ", Quoted(*record.parent), " of ",
                       Quoted(record.id), " is missing; add that node, or correct the parent");
      }
      parents.push_back(place->second);
    } else if (root != nullptr) {
      return FaultAt(record.line, "there are two roots, ", Quoted(root->id), " on line ",
                     root->line, " and ", Quoted(record.id), " on line ", record.line,
                     "; give one of them a parent, or remove its piece");
    } else {
      root = &record;
      parents.push_back(-1);
    }
  }
  if (const int32_t node = NodeOnCycle(parents, records); node >= 0) {
    return FaultAt(records[node].line, "the parent ", Quoted(*records[node].parent), " makes ",
                   Quoted(records[node].id),
                   " its own ancestor; break the cycle, and give the root no parent, or -1");
  }

  std::vector<std::string> names;
  names.reserve(records.size());
  for (NodeRecord& record : records) names.push_back(std::move(record.id));
  return NamedTree{*Tree::FromParents(std::move(parents)), std::move(names)};
}

}  // namespace heminode::internal
