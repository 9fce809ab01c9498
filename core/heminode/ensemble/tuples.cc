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
constexpr int64_t kMaxPassages = 3'000'000;

// One way from a generation to the next.
struct Passage {
  int32_t leaves = 0;
  int32_t children = 0;
  double probability = 0;
  // Of the tuples that go on from the stage, how many take an earlier passage.
  int64_t tuples_before = 0;
};

struct Stage {
  int64_t arrivals = 0;  // Paths from the root.
  int64_t tuples = 0;    // Paths onward.
  std::vector<Passage> passages = {};
};

using Stages = std::map<int32_t, Stage>;  // By width.

// The distribution of a total of children, after one more parent with one of `broods`.
std::vector<Brood> AddParent(const std::vector<Brood>& totals, std::span<const Brood> broods) {
  const int32_t least = totals.front().children + broods.front().children;
  const int32_t most = totals.back().children + broods.back().children;
  std::vector<Brood> sums(most - least + 1);
  for (const Brood& total : totals) {
    for (const Brood& brood : broods) {
      Brood& sum = sums[total.children + brood.children - least];
      sum.children = total.children + brood.children;
      sum.probability += total.probability * brood.probability;
    }
  }
  std::erase_if(sums, [](const Brood& sum) { return sum.children == 0; });
  return sums;
}

class TupleClasses : public TreeClasses {
 public:
  explicit TupleClasses(Branching branching) : branching_(std::move(branching)) {}

  absl::Status Build(int64_t max_classes) {
    stages_.resize(branching_.size() + 1);
    stages_[0][1].arrivals = 1;
    for (size_t g = 0; g < branching_.size(); ++g) {
      if (absl::Status status = AddPassages(g, max_classes); !status.ok()) return status;
    }
    for (size_t g = branching_.size(); g-- > 0;) {
      for (auto& [width, stage] : stages_[g]) {
        for (Passage& passage : stage.passages) {
          passage.tuples_before = stage.tuples;
          stage.tuples += passage.children == 0 ? 1 : stages_[g + 1][passage.children].tuples;
        }
      }
    }
    return absl::OkStatus();
  }

  int64_t count() const override { return count_; }

  double Probability(int64_t index) const override {
    double probability = 1;
    Walk(index, [&](int32_t, const Passage& passage) { probability *= passage.probability; });
    return probability;
  }

  TreeSize Size(int64_t index) const override {
    TreeSize size;
    Walk(index, [&](int32_t width, const Passage& passage) {
      size.nodes += width;
      size.leaves += passage.leaves;
    });
    return size;
  }

  Tree Representative(int64_t index) const override {
    TreeTuple tuple;
    Walk(index, [&](int32_t width, const Passage& passage) {
      tuple.nodes.push_back(width);
      tuple.leaves.push_back(passage.leaves);
    });
    return TreeOfTuple(branching_, tuple);
  }

 private:
  // Finds the passages out of generation `g`, and with them the next generation's stages.
  absl::Status AddPassages(size_t g, int64_t max_classes) {
    std::vector<Brood> broods = branching_[g];
    const double childless = broods.front().children == 0 ? broods.front().probability : 0;
    if (childless > 0) broods.erase(broods.begin());
    double fertile = 0;
    for (const Brood& brood : broods) fertile += brood.probability;
    for (Brood& brood : broods) brood.probability /= fertile;

    // Among `width` nodes, n are parents with probability parents[n], and then their children
    // number totals[n]. Where no node can be a leaf, only the last of each matters.
    std::vector<double> parents = {1};
    std::vector<std::vector<Brood>> totals = {{{.children = 0, .probability = 1}}};
    int32_t reached = 0;
    for (auto& [width, stage] : stages_[g]) {
      for (; reached < width && !broods.empty(); ++reached) {
        work_ += std::ssize(totals.back()) * (std::ssize(broods) + broods.back().children);
        totals.push_back(AddParent(totals.back(), broods));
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
      int64_t passages = 0;
      for (const std::vector<Brood>& total : totals) passages += std::ssize(total);
      count_ += stage.arrivals * (passages - 1);
      if (count_ > max_classes) return TooManyClasses(GroupBy::kTuple, max_classes);
      passages_ += passages + 4;
      if (passages_ > kMaxPassages) return TooMuchWork(GroupBy::kTuple);

      stage.passages.reserve(passages);
      for (int32_t n = 0; n < std::ssize(totals); ++n) {
        for (const Brood& total : totals[n]) {
          stage.passages.push_back({.leaves = childless == 0 ? 0 : width - n,
                                    .children = total.children,
                                    .probability = parents[n] * total.probability});
          if (total.children > 0) stages_[g + 1][total.children].arrivals += stage.arrivals;
        }
      }
    }
    return absl::OkStatus();
  }

  // Calls `visit` with the width and the passage of each generation of a tuple.
  template <typename Visit>
  void Walk(int64_t index, const Visit& visit) const {
    for (int32_t g = 0, width = 1; width > 0; ++g) {
      const std::vector<Passage>& passages = stages_[g].at(width).passages;
      const Passage& passage =
          *(std::ranges::upper_bound(passages, index, {}, &Passage::tuples_before) - 1);
      visit(width, passage);
      index -= passage.tuples_before;
      width = passage.children;
    }
  }

  Branching branching_;
  std::vector<Stages> stages_;
  int64_t count_ = 1;
  int64_t passages_ = 0;
  int64_t work_ = 0;
};

}  // namespace

ClassesOrError EnumerateTuples(Branching branching, int64_t max_classes) {
  auto classes = std::make_shared<TupleClasses>(std::move(branching));
  if (absl::Status status = classes->Build(max_classes); !status.ok()) return status;
  return classes;
}

}  // namespace heminode::internal
