#include "heminode/survey/size_frame.h"

#include "absl/container/flat_hash_map.h"
#include "heminode/ensemble/enumerate.h"
#include "heminode/ensemble/sample.h"
#include "heminode/numerics/random.h"
#include "heminode/status_macros.h"

namespace heminode::internal {
namespace {

// Empty if they would take more than a fraction of a second.
std::vector<WeightedSize> ExactSizes(const Branching& branching) {
  constexpr int64_t kMostNodes = 100'000;
  constexpr int64_t kMostSizes = 200'000;
  constexpr int64_t kMostSizeWork = 100'000'000;
  int64_t nodes = 0;
  int64_t widest = 1;
  for (const std::vector<ChildCount>& child_counts : branching) {
    nodes += widest;
    if (nodes > kMostNodes) return {};
    widest *= child_counts.back().children;
  }
  const ClassesOrError classes = EnumerateSizes(branching, kMostSizes, kMostSizeWork);
  std::vector<WeightedSize> sizes;
  for (int64_t i = 0; classes.ok() && i < (*classes)->count(); ++i) {
    sizes.push_back({(*classes)->Size(i), (*classes)->Probability(i)});
  }
  return sizes;
}

absl::StatusOr<std::vector<WeightedSize>> DrawnSizes(const TreeDrawer& drawer, uint64_t seed,
                                                     int64_t draws) {
  absl::flat_hash_map<std::pair<int64_t, int64_t>, size_t> places;
  std::vector<WeightedSize> sizes;
  DrawnTree drawn;
  for (int64_t draw = 0; draw < draws; ++draw) {
    HEMINODE_RETURN_IF_ERROR(drawer.Draw(seed, draw, drawn));
    const auto [found, is_new] =
        places.try_emplace({drawn.size.leaves, drawn.size.nodes}, sizes.size());
    if (is_new) sizes.push_back({drawn.size});
    sizes[found->second].probability += 1 / static_cast<double>(draws);
  }
  return sizes;
}

}  // namespace

absl::StatusOr<std::unique_ptr<const SizeFrame>> SizeFrame::Create(const TreeDrawer& drawer) {
  std::vector<WeightedSize> sizes = ExactSizes(drawer.branching());
  const int64_t pool = sizes.empty() ? kSmallestPool / 4 : 0;
  if (pool > 0) {
    // These only shape the design, so any seed will do.
    HEMINODE_ASSIGN_OR_RETURN(sizes, DrawnSizes(drawer, SeedFrom("strata"), pool));
  }
  return std::make_unique<const SizeFrame>(drawer, sizes, pool);
}

SizeFrame::SizeFrame(const TreeDrawer& drawer, std::span<const WeightedSize> sizes, int64_t pool)
    : drawer_(drawer), strata_(sizes), basis_(sizes), rough_moments_(MomentsOf(sizes, pool)) {
  double mean_nodes = 10;  // Starting a tree costs about as much as drawing this many nodes.
  for (const auto& [size, probability] : sizes) {
    mean_nodes += probability * static_cast<double>(size.nodes);
  }
  largest_pool_ = static_cast<int64_t>(kMaxDrawnNodes / mean_nodes);
}

absl::StatusOr<SizeMoments> SizeFrame::Moments(uint64_t seed, int64_t pool) const {
  constexpr size_t kMostKeptPools = 4096;
  if (rough_moments_.pool == 0) return rough_moments_;
  {
    const std::scoped_lock lock(mutex_);
    if (const auto found = pools_.find({seed, pool}); found != pools_.end()) return found->second;
  }
  HEMINODE_ASSIGN_OR_RETURN(const std::vector<WeightedSize> sizes,
                            DrawnSizes(drawer_, SeedFrom(SeedFrom("pool"), seed), pool));
  SizeMoments moments = MomentsOf(sizes, pool);
  const std::scoped_lock lock(mutex_);
  if (pools_.size() == kMostKeptPools) pools_.clear();
  pools_.try_emplace({seed, pool}, moments);
  return moments;
}

SizeMoments SizeFrame::MomentsOf(std::span<const WeightedSize> sizes, int64_t pool) const {
  SizeMoments moments = {.probabilities = std::vector<double>(strata_.count()),
                         .mean_nodes = std::vector<double>(strata_.count()),
                         .basis_means = std::vector<double>(basis_.count()),
                         .pool = pool};
  for (const auto& [size, probability] : sizes) {
    const size_t stratum = strata_.Of(size);
    moments.probabilities[stratum] += probability;
    moments.mean_nodes[stratum] += probability * static_cast<double>(size.nodes);
    const std::vector<double> values = basis_.At(size);
    for (size_t i = 0; i < values.size(); ++i) moments.basis_means[i] += probability * values[i];
  }
  for (size_t stratum = 0; stratum < strata_.count(); ++stratum) {
    moments.mean_nodes[stratum] /= moments.probabilities[stratum];
  }
  return moments;
}

}  // namespace heminode::internal
