#ifndef HEMINODE_ENSEMBLE_SAMPLE_H_
#define HEMINODE_ENSEMBLE_SAMPLE_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <utility>

#include "heminode/ensemble/classes.h"

namespace heminode::internal {

// Over all draws.
inline constexpr int64_t kMaxDrawnNodes = 200'000'000;

// Does what heminode::Sample does, for many seeds. Grouping by size needs every size of the
// ensemble, and the samples share one list of them.
class Sampler {
 public:
  explicit Sampler(Ensemble ensemble) : ensemble_(std::move(ensemble)) {}

  absl::StatusOr<std::shared_ptr<const TreeClasses>> Sample(int64_t draws, uint64_t seed,
                                                            std::optional<GroupBy> group_by,
                                                            const EnsembleLimits& limits);

  int64_t sizes_held() const { return sizes_ && *sizes_ ? (*sizes_)->count() : 0; }

 private:
  Ensemble ensemble_;
  // Absent until it is needed, and null if there are too many sizes.
  std::optional<std::shared_ptr<const TreeClasses>> sizes_;
};

}  // namespace heminode::internal

#endif  // HEMINODE_ENSEMBLE_SAMPLE_H_
