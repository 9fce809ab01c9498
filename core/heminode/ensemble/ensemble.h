#ifndef HEMINODE_ENSEMBLE_ENSEMBLE_H_
#define HEMINODE_ENSEMBLE_ENSEMBLE_H_

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace heminode {

// A Galton-Watson ensemble of trees.
class Ensemble {
 public:
  // `pmfs[g][k]` is the probability that a node of generation g has k children. Generation
  // `pmfs.size()` has none.
  static absl::StatusOr<Ensemble> FromBranching(std::vector<std::vector<double>> pmfs);
  // "full-binary", "general-binary" or "uniform". The last does not use `p0`.
  static absl::StatusOr<Ensemble> Named(std::string_view name, double p0 = 0.5,
                                        std::optional<int32_t> generations = std::nullopt);

  const std::vector<std::vector<double>>& pmfs() const { return pmfs_; }
  int32_t generations() const { return static_cast<int32_t>(pmfs_.size()); }

 private:
  explicit Ensemble(std::vector<std::vector<double>> pmfs);

  std::vector<std::vector<double>> pmfs_;
};

}  // namespace heminode

#endif  // HEMINODE_ENSEMBLE_ENSEMBLE_H_
