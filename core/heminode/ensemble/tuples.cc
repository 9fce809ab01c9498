// A generation's width is all that the later ones depend on. So a tuple is a path through a small
// graph of (generation, width) stages, and only that graph is kept.

#include <algorithm>
#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "heminode/ensemble/enumerate.h"

namespace heminode::internal {
namespace {

constexpr int64_t kMaxTupleWork = 100'000'000;  // Multiplications.
constexpr int64_t kMaxTransitions = 3'000'000;

// One possible step from a generation to the next.
struct Transition {
  int32_t leaves = 0;
  int32_t children = 0;
  double probability = 0;
  // How many of the tuples that continue from this stage take an earlier transition.
  int64_t tuples_before = 0;
};

struct Stage {
  int64_t arrivals = 0;  // Paths from the root.
  int64_t tuples = 0;    // Paths onward.
  std::vector<Transition> transitions = {};
};

using Stages = std::map<int32_t, Stage>;  // By width.

// The distribution of a total of children, after one more parent with one of `child_counts`.
std::vector<ChildCount> AddParent(const std::vector<ChildCount>& totals,
                                  std::span<const ChildCount> child_counts) {
  const int32_t least = totals.front().children + child_counts.front().children;
  const int32_t most = totals.back().children + child_counts.back().children;
  std::vector<ChildCount> sums(most - least + 1);
  for (const ChildCount& total : totals) {
    for (const ChildCount& child_count : child_counts) {
      ChildCount& sum = sums[total.children + child_count.children - least];
      sum.children = total.children + child_count.children;
      sum.probability += total.probability * child_count.probability;
    }
  }
  std::erase_if(sums, [](const ChildCount& sum) { return sum.children == 0; });
  return sums;
}

class TupleClasses : public TreeClasses {
 public:
  explicit TupleClasses(Branching branching) : branching_(std::move(branching)) {}

  absl::Status Build(int64_t max_classes) {
    stages_.resize(branching_.size() + 1);
    stages_[0][1].arrivals = 1;
    for (size_t g = 0; g < branching_.size(); ++g) {
      if (absl::Status status = AddTransitions(g, max_classes); !status.ok()) return status;
    }
    for (size_t g = branching_.size(); g-- > 0;) {
      for (auto& [width, stage] : stages_[g]) {
        for (Transition& transition : stage.transitions) {
          transition.tuples_before = stage.tuples;
          stage.tuples += transition.children == 0 ? 1 : stages_[g + 1][transition.children].tuples;
        }
      }
    }
    return absl::OkStatus();
  }

  int64_t count() const override { return count_; }

  double Probability(int64_t index) const override {
    double probability = 1;
    ForEachGeneration(index, [&](int32_t, const Transition& transition) {
      probability *= transition.probability;
    });
    return probability;
  }

  TreeSize Size(int64_t index) const override {
    TreeSize size;
    ForEachGeneration(index, [&](int32_t width, const Transition& transition) {
      size.nodes += width;
      size.leaves += transition.leaves;
    });
    return size;
  }

  Tree Representative(int64_t index) const override {
    TreeTuple tuple;
    ForEachGeneration(index, [&](int32_t width, const Transition& transition) {
      tuple.nodes.push_back(width);
      tuple.leaves.push_back(transition.leaves);
    });
    return TreeOfTuple(branching_, tuple);
  }

 private:
  // Finds the transitions out of generation `g`, and with them the next generation's stages.
  absl::Status AddTransitions(size_t g, int64_t max_classes) {
    std::vector<ChildCount> child_counts = branching_[g];
    const double childless =
        child_counts.front().children == 0 ? child_counts.front().probability : 0;
    if (childless > 0) child_counts.erase(child_counts.begin());
    double fertile = 0;
    for (const ChildCount& child_count : child_counts) fertile += child_count.probability;
    for (ChildCount& child_count : child_counts) child_count.probability /= fertile;

    // Among `width` nodes, n are parents with probability parents[n], and then their children
    // number totals[n]. Where no node can be a leaf, only the last of each matters.
    std::vector<double> parents = {1};
    std::vector<std::vector<ChildCount>> totals = {{{.children = 0, .probability = 1}}};
    int32_t reached = 0;
    for (auto& [width, stage] : stages_[g]) {
      for (; reached < width && !child_counts.empty(); ++reached) {
        work_ +=
            std::ssize(totals.back()) * (std::ssize(child_counts) + child_counts.back().children);
        totals.push_back(AddParent(totals.back(), child_counts));
        if (childless == 0) {
          totals.erase(totals.begin());
        } else {
          parents.push_back(0);
          for (size_t n = parents.size() - 1; n > 0; --n) {
            parents[n] = parents[n] * childless + parents[n - 1] * fertile;
          }
          parents[0] *= childless;
          work_ += std::ssize(parents) + 20 * std::ssize(totals.back());  // The last is kept.
        }
        if (work_ > kMaxTupleWork) return TooMuchWork(GroupBy::kTuple);
      }
      // Each path so far ends in at least one tuple, so this count never overshoots.
      int64_t transitions = 0;
      for (const std::vector<ChildCount>& total : totals) transitions += std::ssize(total);
      count_ += stage.arrivals * (transitions - 1);
      if (count_ > max_classes) return TooManyClasses(GroupBy::kTuple, max_classes);
      transitions_ += transitions + 4;
      if (transitions_ > kMaxTransitions) return TooMuchWork(GroupBy::kTuple);

      stage.transitions.reserve(transitions);
      for (int32_t n = 0; n < std::ssize(totals); ++n) {
        for (const ChildCount& total : totals[n]) {
          stage.transitions.push_back({.leaves = childless == 0 ? 0 : width - n,
                                       .children = total.children,
                                       .probability = parents[n] * total.probability});
          if (total.children > 0) stages_[g + 1][total.children].arrivals += stage.arrivals;
        }
      }
    }
    return absl::OkStatus();
  }

  // Calls `visit` with the width and the transition of each generation of a tuple.
  template <typename Visit>
  void ForEachGeneration(int64_t index, const Visit& visit) const {
    for (int32_t g = 0, width = 1; width > 0; ++g) {
      const std::vector<Transition>& transitions = stages_[g].at(width).transitions;
      const Transition& transition =
          *(std::ranges::upper_bound(transitions, index, {}, &Transition::tuples_before) - 1);
      visit(width, transition);
      index -= transition.tuples_before;
      width = transition.children;
    }
  }

  Branching branching_;
  std::vector<Stages> stages_;
  int64_t count_ = 1;
  int64_t transitions_ = 0;
  int64_t work_ = 0;
};

}  // namespace

ClassesOrError EnumerateTuples(Branching branching, int64_t max_classes) {
  auto classes = std::make_shared<TupleClasses>(std::move(branching));
  if (absl::Status status = classes->Build(max_classes); !status.ok()) return status;
  return classes;
}

}  // namespace heminode::internal
