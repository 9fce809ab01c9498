// A draw is cheap to repeat, so a class keeps only the number of its first draw.

#include "heminode/ensemble/sample.h"

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "heminode/ensemble/branching.h"
#include "heminode/ensemble/classes.h"
#include "heminode/ensemble/drawer.h"

namespace heminode {
namespace {

using internal::DrawnTree;
using internal::kMaxDrawnNodes;
// Telling shapes apart takes a sort and a key for each tree.
constexpr int64_t kMaxDrawnNodesByShape = 20'000'000;

std::string ClassKey(const DrawnTree& drawn, GroupBy group_by) {
  if (group_by == GroupBy::kSize) return absl::StrCat(drawn.size.leaves, "/", drawn.size.nodes);
  if (group_by == GroupBy::kTuple) return FormatTuple(drawn.tuple);
  // In canonical order parents never decrease, so the key needs only one mark for each child and
  // one for each increase of the parent.
  const Tree tree = internal::TreeOfChildCounts(drawn.children).Canonical();
  std::string key;
  for (int32_t node = 1; node < tree.node_count(); ++node) {
    key.append(tree.parents()[node] - tree.parents()[node - 1], '/').push_back('o');
  }
  return key;
}

class DrawnClasses : public TreeClasses {
 public:
  DrawnClasses(const Ensemble& ensemble, int64_t draws, uint64_t seed,
               std::optional<GroupBy> group_by, const EnsembleLimits& limits)
      : drawer_(ensemble, limits.max_nodes), draws_(draws), seed_(seed), group_by_(group_by) {}

  absl::Status Build() {
    const int64_t budget = group_by_ == GroupBy::kShape ? kMaxDrawnNodesByShape : kMaxDrawnNodes;
    absl::flat_hash_map<std::string, size_t> places;
    DrawnTree drawn;
    int64_t nodes = 0;
    for (int32_t draw = 0; draw < draws_; ++draw) {
      if (absl::Status status = drawer_.Draw(seed_, draw, drawn); !status.ok()) return status;
      // The total is extrapolated from the first draws, so that the error comes early.
      nodes += drawn.size.nodes;
      if (nodes > budget / 20 && nodes * draws_ / (draw + 1) > budget) {
        return absl::ResourceExhaustedError(
            absl::StrCat("the drawn trees would exceed the limit of ", budget,
                         " nodes in all; use fewer --samples or fewer generations"));
      }
      const size_t place =
          group_by_ ? places.try_emplace(ClassKey(drawn, *group_by_), places.size()).first->second
                    : classes_.size();
      if (place == classes_.size()) {
        classes_.push_back({.first_draw = draw,
                            .leaves = static_cast<int32_t>(drawn.size.leaves),
                            .nodes = static_cast<int32_t>(drawn.size.nodes)});
      }
      ++classes_[place].draws;
    }
    return absl::OkStatus();
  }

  // Lets size classes have the representatives that they have when enumerated.
  void UseSizes(std::shared_ptr<const TreeClasses> sizes) { sizes_ = std::move(sizes); }

  int64_t count() const override { return std::ssize(classes_); }
  double Probability(int64_t index) const override {
    return static_cast<double>(classes_[index].draws) / draws_;
  }
  TreeSize Size(int64_t index) const override {
    return {.leaves = classes_[index].leaves, .nodes = classes_[index].nodes};
  }

  Tree Representative(int64_t index) const override {
    if (sizes_ != nullptr) return sizes_->Representative(internal::FindSize(*sizes_, Size(index)));
    DrawnTree drawn;
    drawer_.Draw(seed_, classes_[index].first_draw, drawn).IgnoreError();  // Build has drawn it.
    if (group_by_ == GroupBy::kTuple)
      return internal::TreeOfTuple(drawer_.branching(), drawn.tuple);
    return internal::TreeOfChildCounts(drawn.children).Canonical();
  }

 private:
  struct DrawnClass {
    int32_t first_draw = 0;
    int32_t draws = 0;
    int32_t leaves = 0;
    int32_t nodes = 0;
  };

  internal::TreeDrawer drawer_;
  int64_t draws_;
  uint64_t seed_;
  std::optional<GroupBy> group_by_;
  std::vector<DrawnClass> classes_;
  std::shared_ptr<const TreeClasses> sizes_;
};

}  // namespace

absl::StatusOr<std::shared_ptr<const TreeClasses>> Sample(const Ensemble& ensemble, int64_t draws,
                                                          uint64_t seed,
                                                          std::optional<GroupBy> group_by,
                                                          const EnsembleLimits& limits) {
  return internal::Sampler(ensemble).Sample(draws, seed, group_by, limits);
}

absl::StatusOr<std::shared_ptr<const TreeClasses>> internal::Sampler::Sample(
    int64_t draws, uint64_t seed, std::optional<GroupBy> group_by, const EnsembleLimits& limits) {
  if (draws < 1) {
    return absl::InvalidArgumentError(absl::StrCat("samples must be at least 1, not ", draws));
  }
  if (const int64_t most = std::min(limits.max_classes, kMaxDrawnNodes); draws > most) {
    return absl::ResourceExhaustedError(absl::StrCat(draws, " samples exceed the limit of ", most,
                                                     " trees; use fewer --samples, or none with ",
                                                     "--group-by size"));
  }
  auto classes = std::make_shared<DrawnClasses>(ensemble_, draws, seed, group_by, limits);
  if (absl::Status status = classes->Build(); !status.ok()) return status;
  if (group_by == GroupBy::kSize) {
    // Under the default limits, so that the caller's cannot change a representative.
    if (!sizes_) sizes_ = Enumerate(ensemble_, GroupBy::kSize).value_or(nullptr);
    classes->UseSizes(*sizes_);
  }
  return classes;
}

}  // namespace heminode
