// A shape is a multiset of the next generation's shapes. The shapes of one generation are numbered
// by their number of children, then by the combinatorial number system, so the tree can be built
// from its number.

#include <algorithm>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "heminode/ensemble/enumerate.h"

namespace heminode::internal {
namespace {

constexpr int64_t kMaxShapeWork = 200'000'000;  // Subtrees visited.

// The multisets of `size` things of `kinds` kinds, or some number above 2^31 if they are more.
int64_t Multisets(int64_t kinds, int64_t size) {
  if (kinds == 0) return size == 0 ? 1 : 0;
  const int64_t small = std::min(kinds - 1, size);
  const int64_t large = std::max(kinds - 1, size);
  int64_t count = 1;
  for (int64_t i = 1; i <= small && count <= int64_t{1} << 31; ++i) count = count * (large + i) / i;
  return count;
}

// Appends the members of multiset number `rank`, in descending order.
void AppendMultiset(int64_t kinds, int32_t size, int64_t rank, std::vector<int64_t>& members) {
  for (int32_t left = size; left > 0; --left) {
    int64_t low = 0;
    for (int64_t high = kinds; high - low > 1;) {
      const int64_t middle = (low + high) / 2;
      (Multisets(middle, left) <= rank ? low : high) = middle;
    }
    members.push_back(low);
    rank -= Multisets(low, left);
    kinds = low + 1;
  }
}

// Steps `members`, in descending order, to the multiset of the next number. False after the last.
bool NextMultiset(int64_t kinds, std::vector<int64_t>& members) {
  for (size_t i = members.size(); i-- > 0;) {
    if (members[i] < (i == 0 ? kinds - 1 : members[i - 1])) {
      ++members[i];
      return true;
    }
    members[i] = 0;
  }
  return false;
}

struct Shape {
  double probability = 0;
  int32_t leaves = 0;
  int32_t nodes = 0;
};

std::vector<Shape> ShapesAbove(const std::vector<Shape>& below,
                               const std::vector<ChildCount>& child_counts) {
  std::vector<Shape> shapes;
  for (const ChildCount& child_count : child_counts) {
    std::vector<int64_t> members(child_count.children);
    do {
      Shape shape = {child_count.probability, members.empty() ? 1 : 0, 1};
      // The number of orderings is multiplied in one member at a time, so nothing overflows.
      for (size_t i = 0, repeats = 0; i < members.size(); ++i) {
        repeats = i > 0 && members[i] == members[i - 1] ? repeats + 1 : 1;
        const Shape& subtree = below[members[i]];
        shape.probability = shape.probability * subtree.probability * (i + 1) / repeats;
        shape.leaves += subtree.leaves;
        shape.nodes += subtree.nodes;
      }
      shapes.push_back(shape);
    } while (NextMultiset(std::ssize(below), members));
  }
  return shapes;
}

class ShapeClasses : public TreeClasses {
 public:
  // `counts` has the number of shapes of each generation's subtrees, and then 0.
  ShapeClasses(Branching branching, std::vector<int64_t> counts)
      : branching_(std::move(branching)), counts_(std::move(counts)) {
    for (size_t g = branching_.size(); g-- > 0;) shapes_ = ShapesAbove(shapes_, branching_[g]);
  }

  int64_t count() const override { return counts_.front(); }
  double Probability(int64_t index) const override { return shapes_[index].probability; }
  TreeSize Size(int64_t index) const override {
    return {.leaves = shapes_[index].leaves, .nodes = shapes_[index].nodes};
  }

  Tree Representative(int64_t index) const override {
    std::vector<int32_t> children;
    std::vector<int64_t> generation = {index};
    for (size_t g = 0; !generation.empty(); ++g) {
      std::vector<int64_t> next;
      for (int64_t rank : generation) {
        auto child_count = branching_[g].begin();
        for (; rank >= Multisets(counts_[g + 1], child_count->children); ++child_count) {
          rank -= Multisets(counts_[g + 1], child_count->children);
        }
        children.push_back(child_count->children);
        AppendMultiset(counts_[g + 1], child_count->children, rank, next);
      }
      generation = std::move(next);
    }
    return TreeOfChildCounts(children).Canonical();
  }

 private:
  Branching branching_;
  std::vector<int64_t> counts_;
  std::vector<Shape> shapes_;
};

}  // namespace

ClassesOrError EnumerateShapes(Branching branching, int64_t max_classes) {
  std::vector<int64_t> counts(branching.size() + 1);
  int64_t work = 0;
  for (size_t g = branching.size(); g-- > 0;) {
    for (const ChildCount& child_count : branching[g]) {
      const int64_t shapes = Multisets(counts[g + 1], child_count.children);
      counts[g] += shapes;
      if (counts[g] > max_classes) return TooManyClasses(GroupBy::kShape, max_classes);
      work += shapes * (child_count.children + 1);
    }
  }
  if (work > kMaxShapeWork) return TooMuchWork(GroupBy::kShape);
  return std::make_shared<const ShapeClasses>(std::move(branching), std::move(counts));
}

}  // namespace heminode::internal
