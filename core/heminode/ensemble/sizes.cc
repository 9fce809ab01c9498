// The distribution of a subtree's size is a convolution of the next generation's, computed from the
// deepest generation up. Each size also records its fewest early leaves (leaves above the last
// generation), which selects the representative.

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <limits>
#include <memory>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "heminode/ensemble/enumerate.h"

namespace heminode::internal {
namespace {

constexpr int64_t kMaxSizeEntries = 2'000'000;
constexpr int32_t kImpossible = std::numeric_limits<int32_t>::max();

struct SizeEntry {
  int32_t nodes = 0;
  int32_t leaves = 0;
  // The fewest leaves above the last generation that a tree of this size can have.
  int32_t early_leaves = kImpossible;
  double probability = 0;
};

bool SmallerSize(const SizeEntry& a, const SizeEntry& b) {
  return std::tie(a.nodes, a.leaves) < std::tie(b.nodes, b.leaves);
}

using SizeTable = std::vector<SizeEntry>;  // In the order of SmallerSize.

int64_t EarlyLeaves(const SizeTable& table, int32_t nodes, int32_t leaves) {
  const auto entry = std::ranges::lower_bound(table, SizeEntry{nodes, leaves}, SmallerSize);
  const bool found = entry != table.end() && entry->nodes == nodes && entry->leaves == leaves;
  return found ? entry->early_leaves : kImpossible;
}

// The range of leaves at one number of nodes.
struct LeafRange {
  int32_t nodes = 0;
  int32_t least = kImpossible;
  int32_t most = 0;
};

std::vector<LeafRange> LeafRanges(const SizeTable& table) {
  std::vector<LeafRange> ranges;
  for (const SizeEntry& entry : table) {
    if (ranges.empty() || ranges.back().nodes != entry.nodes) {
      ranges.push_back({entry.nodes, entry.leaves});
    }
    ranges.back().most = entry.leaves;
  }
  return ranges;
}

// The sizes of two forests together; absent if they would take too much room.
std::optional<SizeTable> Convolve(const SizeTable& first, const SizeTable& second) {
  const int32_t base = first.front().nodes + second.front().nodes;
  std::vector<LeafRange> ranges(first.back().nodes + second.back().nodes - base + 1);
  const std::vector<LeafRange> second_ranges = LeafRanges(second);
  for (const LeafRange& a : LeafRanges(first)) {
    for (const LeafRange& b : second_ranges) {
      LeafRange& range = ranges[a.nodes + b.nodes - base];
      range.least = std::min(range.least, a.least + b.least);
      range.most = std::max(range.most, a.most + b.most);
    }
  }

  SizeTable sums;
  std::vector<int64_t> origins(ranges.size());  // Where each row would hold 0 leaves.
  for (int32_t row = 0; row < std::ssize(ranges); ++row) {
    origins[row] = std::ssize(sums) - ranges[row].least;
    if (origins[row] + ranges[row].most > kMaxSizeEntries) return std::nullopt;
    for (int32_t leaves = ranges[row].least; leaves <= ranges[row].most; ++leaves) {
      sums.push_back({base + row, leaves});
    }
  }
  for (const SizeEntry a : first) {
    for (const SizeEntry& b : second) {
      SizeEntry& sum = sums[origins[a.nodes + b.nodes - base] + a.leaves + b.leaves];
      sum.probability += a.probability * b.probability;
      sum.early_leaves = std::min(sum.early_leaves, a.early_leaves + b.early_leaves);
    }
  }
  std::erase_if(sums, [](const SizeEntry& sum) { return sum.early_leaves == kImpossible; });
  sums.shrink_to_fit();
  return sums;
}

// The sizes of a node with one of `child_counts`, given those of forests of 0, 1, 2, ... subtrees.
SizeTable AddRoot(const std::vector<SizeTable>& forests,
                  const std::vector<ChildCount>& child_counts) {
  const bool early = child_counts.back().children > 0;
  SizeTable all;
  for (const ChildCount& child_count : child_counts) {
    for (SizeEntry entry : forests[child_count.children]) {
      if (child_count.children == 0) entry = {0, 1, early ? 1 : 0, 1};
      ++entry.nodes;
      entry.probability *= child_count.probability;
      all.push_back(entry);
    }
  }
  std::ranges::stable_sort(all, SmallerSize);
  SizeTable merged;
  for (const SizeEntry& entry : all) {
    if (merged.empty() || SmallerSize(merged.back(), entry)) {
      merged.push_back(entry);
    } else {
      merged.back().probability += entry.probability;
      merged.back().early_leaves = std::min(merged.back().early_leaves, entry.early_leaves);
    }
  }
  return merged;
}

class SizeClasses : public TreeClasses {
 public:
  explicit SizeClasses(Branching branching) : branching_(std::move(branching)) {}

  absl::Status Build(int64_t max_classes, int64_t max_work) {
    const auto forks = [](const std::vector<ChildCount>& child_counts) {
      return child_counts.back().children > 1;
    };
    const size_t first_fork = std::ranges::find_if(branching_, forks) - branching_.begin();
    int64_t work = 0;
    int64_t entries = 0;
    forests_.resize(branching_.size());
    for (size_t g = branching_.size(); g-- > 0;) {
      // A branching generation costs many times more than those below it, so they get only a small
      // part of the budget.
      const int64_t budget = g <= first_fork ? max_work : max_work / 16;
      std::vector<SizeTable>& forests = forests_[g];
      forests.push_back({{.early_leaves = 0, .probability = 1}});
      for (int32_t left = branching_[g].back().children; left > 0; --left) {
        const int64_t pairs = std::ssize(forests.back()) * std::ssize(sizes_);
        if (work + pairs * left > budget) return TooMuchWork(GroupBy::kSize);
        work += pairs;
        std::optional<SizeTable> forest = Convolve(forests.back(), sizes_);
        if (!forest) return TooMuchWork(GroupBy::kSize);
        if (std::ssize(*forest) > max_classes) return TooManyClasses(GroupBy::kSize, max_classes);
        entries += std::ssize(*forest);
        if (entries > kMaxSizeEntries) return TooMuchWork(GroupBy::kSize);
        forests.push_back(*std::move(forest));
      }
      sizes_ = AddRoot(forests, branching_[g]);
    }
    return count() > max_classes ? TooManyClasses(GroupBy::kSize, max_classes) : absl::OkStatus();
  }

  int64_t count() const override { return std::ssize(sizes_); }
  double Probability(int64_t index) const override { return sizes_[index].probability; }
  TreeSize Size(int64_t index) const override {
    return {.leaves = sizes_[index].leaves, .nodes = sizes_[index].nodes};
  }

  Tree Representative(int64_t index) const override {
    std::vector<int32_t> children;
    SizeTable generation = {sizes_[index]};
    for (size_t g = 0; !generation.empty(); ++g) {
      SizeTable next;
      for (const SizeEntry& subtree : generation) children.push_back(Split(g, subtree, next));
      generation = std::move(next);
    }
    return TreeOfChildCounts(children).Canonical();
  }

 private:
  // Appends the subtrees of a node of generation `g`, and returns how many. Among the splits with
  // the fewest early leaves, it takes the one with the most children, then the most equal subtrees.
  int32_t Split(size_t g, SizeEntry rest, SizeTable& subtrees) const {
    if (--rest.nodes == 0) return 0;
    const std::vector<SizeTable>& forests = forests_[g];
    auto child_count = branching_[g].rbegin();
    while (EarlyLeaves(forests[child_count->children], rest.nodes, rest.leaves) !=
           rest.early_leaves) {
      ++child_count;
    }
    for (int64_t left = child_count->children; left > 0; --left) {
      SizeEntry best;
      std::pair<int64_t, int64_t> best_gap = {std::numeric_limits<int64_t>::max(), 0};
      for (const SizeEntry& entry : forests[1]) {
        if (entry.nodes > rest.nodes) break;
        const std::pair gap = {std::abs(entry.nodes * left - rest.nodes),
                               std::abs(entry.leaves * left - rest.leaves)};
        if (gap < best_gap &&
            EarlyLeaves(forests[left - 1], rest.nodes - entry.nodes, rest.leaves - entry.leaves) ==
                rest.early_leaves - entry.early_leaves) {
          best = entry;
          best_gap = gap;
        }
      }
      subtrees.push_back(best);
      rest.nodes -= best.nodes;
      rest.leaves -= best.leaves;
      rest.early_leaves -= best.early_leaves;
    }
    return child_count->children;
  }

  Branching branching_;
  // forests_[g][k] has the sizes of k subtrees under a node of generation g.
  std::vector<std::vector<SizeTable>> forests_;
  SizeTable sizes_;
};

}  // namespace

ClassesOrError EnumerateSizes(Branching branching, int64_t max_classes, int64_t max_work) {
  auto classes = std::make_shared<SizeClasses>(std::move(branching));
  if (absl::Status status = classes->Build(max_classes, max_work); !status.ok()) return status;
  return classes;
}

}  // namespace heminode::internal
