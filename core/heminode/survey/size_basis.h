#ifndef HEMINODE_SURVEY_SIZE_BASIS_H_
#define HEMINODE_SURVEY_SIZE_BASIS_H_

#include <array>
#include <span>
#include <vector>

#include "heminode/survey/size_strata.h"

namespace heminode::internal {

// The cubic polynomials in H/N and log N, made orthonormal over a distribution of sizes. Those that
// it hardly tells apart from the others are left out. The first is the constant 1.
class SizeBasis {
 public:
  explicit SizeBasis(std::span<const WeightedSize> sizes);

  size_t count() const { return polynomials_.size(); }
  std::vector<double> At(TreeSize size) const;

 private:
  static constexpr size_t kTerms = 10;
  using Terms = std::array<double, kTerms>;

  // A variable is kept within its usual range, so that a freak tree has no great leverage.
  struct Range {
    double low = 0;
    double high = 0;

    // From -1 to 1.
    double Place(double value) const;
  };

  Terms Monomials(TreeSize size) const;

  Range leaf_share_;
  Range log_nodes_;
  std::vector<Terms> polynomials_;  // The coefficients of the monomials.
};

}  // namespace heminode::internal

#endif  // HEMINODE_SURVEY_SIZE_BASIS_H_
