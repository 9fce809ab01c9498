#include "heminode/formats/links.h"

#include <algorithm>
#include <numeric>
#include <string>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "heminode/formats/text.h"
#include "heminode/status_macros.h"

namespace heminode::internal {
namespace {

// Joins sets of nodes link by link, so that the error names the link that closes a cycle.
absl::Status CheckForCycles(const std::vector<Link>& links, const std::vector<NodeRecord>& nodes) {
  std::vector<int32_t> sets(nodes.size());
  std::iota(sets.begin(), sets.end(), 0);
  const auto set_of = [&sets](int32_t node) {
    while (sets[node] != node) node = sets[node] = sets[sets[node]];
    return node;
  };
  for (const Link& link : links) {
    const int32_t from = set_of(link.from);
    const int32_t to = set_of(link.to);
    if (from == to) {
      return FaultAt(link.line, "the link of ", Quoted(nodes[link.from].id), " to ",
                     Quoted(nodes[link.to].id),
                     " is repeated or closes a cycle; remove it, or another link of the cycle");
    }
    sets[to] = from;
  }
  return absl::OkStatus();
}

}  // namespace

std::vector<Link> OneWayLinks(const std::vector<Link>& links) {
  absl::flat_hash_set<std::pair<int32_t, int32_t>> ends;
  for (const Link& link : links) ends.emplace(link.from, link.to);
  std::vector<Link> one_way = links;
  std::erase_if(one_way, [&](const Link& link) { return ends.contains({link.to, link.from}); });
  return one_way;
}

absl::Status RootAtFirstNode(const std::vector<Link>& links, std::vector<NodeRecord>& nodes) {
  HEMINODE_RETURN_IF_ERROR(CheckForCycles(links, nodes));
  std::vector<std::vector<int32_t>> neighbours(nodes.size());
  for (const Link& link : links) {
    neighbours[link.from].push_back(link.to);
    neighbours[link.to].push_back(link.from);
  }
  for (int32_t first = 0; first < std::ssize(nodes); ++first) {
    if (nodes[first].parent) continue;
    for (std::vector<int32_t> pending = {first}; !pending.empty();) {
      const int32_t node = pending.back();
      pending.pop_back();
      for (const int32_t other : neighbours[node]) {
        if (other == first || nodes[other].parent) continue;
        nodes[other].parent = nodes[node].id;
        pending.push_back(other);
      }
    }
  }
  return absl::OkStatus();
}

absl::Status RootIsUnknown(const NodeRecord& first) {
  return FaultAt(first.line, "the links point neither all away from one node nor all towards ",
                 "one, so the root is unknown; name it with ", kRootOption, ". The first node is ",
                 Quoted(first.id));
}

Direction DirectionOf(const std::vector<NodeRecord>& rows) {
  absl::flat_hash_set<absl::string_view> sources;
  absl::flat_hash_set<absl::string_view> targets;
  for (const NodeRecord& row : rows) {
    sources.insert(*row.parent);
    targets.insert(row.id);
  }
  const bool inward = sources.size() == rows.size();
  // A chain can be read both ways, but -1 only ever stands for the root's parent.
  if (inward && targets.contains("-1") && !sources.contains("-1")) return Direction::kToRoot;
  if (targets.size() == rows.size()) return Direction::kFromRoot;
  return inward ? Direction::kToRoot : Direction::kMixed;
}

absl::StatusOr<std::vector<NodeRecord>> NodesOfUndirected(const std::vector<NodeRecord>& rows,
                                                          bool has_root) {
  std::vector<NodeRecord> nodes;
  absl::flat_hash_map<absl::string_view, int32_t> places;
  const auto place_of = [&](const std::string& id, int64_t line) {
    const auto [place, fresh] = places.try_emplace(id, nodes.size());
    if (fresh) nodes.push_back({.id = id, .line = line});
    return place->second;
  };
  std::vector<Link> links;
  for (const NodeRecord& row : rows) {
    if (row.id == "-1" || row.parent == "-1") {
      return FaultAt(row.line, "-1 marks a root, but some node has two parents; correct that, or ",
                     "add the header 'id,parent' to see which");
    }
    links.push_back({place_of(*row.parent, row.line), place_of(row.id, row.line), row.line});
  }
  // A symmetric graph lists each link in both directions.
  if (OneWayLinks(links).empty()) {
    std::erase_if(links, [](const Link& link) { return link.from > link.to; });
  }
  HEMINODE_RETURN_IF_ERROR(RootAtFirstNode(links, nodes));
  if (!has_root) return RootIsUnknown(nodes.front());
  return nodes;
}

}  // namespace heminode::internal
