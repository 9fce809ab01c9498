#ifndef HEMINODE_SURVEY_SIZE_FRAME_H_
#define HEMINODE_SURVEY_SIZE_FRAME_H_

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "heminode/ensemble/drawer.h"
#include "heminode/survey/size_basis.h"
#include "heminode/survey/size_strata.h"

namespace heminode::internal {

// What is known of a whole ensemble without simulating it.
struct SizeMoments {
  std::vector<double> probabilities;  // Of each stratum.
  std::vector<double> mean_nodes;     // Within each stratum.
  std::vector<double> basis_means;
  // 0 if these are exact. Otherwise they come from this many random trees.
  int64_t pool = 0;
};

// The sizes of an ensemble: all of them if they can be enumerated quickly, and otherwise those of a
// pool of trees that are drawn but never simulated. Thread-safe.
class SizeFrame {
 public:
  static constexpr int64_t kSmallestPool = 16'384;

  // `drawer` must outlive the frame.
  static absl::StatusOr<std::unique_ptr<const SizeFrame>> Create(const TreeDrawer& drawer);
  SizeFrame(const TreeDrawer& drawer, std::span<const WeightedSize> sizes, int64_t pool);

  const SizeStrata& strata() const { return strata_; }
  const SizeBasis& basis() const { return basis_; }

  // Exact, or else from a small pool. They are good enough to allocate trees.
  const SizeMoments& rough_moments() const { return rough_moments_; }
  // Exact moments ignore the arguments.
  absl::StatusOr<SizeMoments> Moments(uint64_t seed, int64_t pool) const;
  // A pool that takes a few seconds to draw.
  int64_t largest_pool() const { return largest_pool_; }

 private:
  SizeMoments MomentsOf(std::span<const WeightedSize> sizes, int64_t pool) const;

  const TreeDrawer& drawer_;
  SizeStrata strata_;
  SizeBasis basis_;
  SizeMoments rough_moments_;
  int64_t largest_pool_ = 0;
  mutable std::mutex mutex_;
  mutable std::map<std::pair<uint64_t, int64_t>, SizeMoments> pools_;  // Guarded by `mutex_`.
};

}  // namespace heminode::internal

#endif  // HEMINODE_SURVEY_SIZE_FRAME_H_
