#ifndef HEMINODE_SURVEY_WEIGHTED_SAMPLE_H_
#define HEMINODE_SURVEY_WEIGHTED_SAMPLE_H_

#include <cstdint>
#include <span>
#include <vector>

#include "heminode/survey/size_frame.h"

namespace heminode::internal {

// A stratified sample of trees, with weights that are calibrated to the ensemble's sizes: each
// polynomial of the basis has nearly its true mean. A weighted mean is then a regression estimate.
// The weights depend only on the sizes, so they serve for any quantity `y`, with a value a tree.
class WeightedSample {
 public:
  // Each stratum must have at least two trees.
  WeightedSample(const SizeFrame& frame, const SizeMoments& moments,
                 std::span<const TreeSize> sizes);

  // Positive, with a sum of 1.
  const std::vector<double>& weights() const { return weights_; }
  const std::vector<size_t>& strata() const { return strata_; }

  double Mean(std::span<const double> y) const;
  // Each tree's value minus its prediction from the sizes and values of the other trees.
  std::vector<double> Residuals(std::span<const double> y) const;

  struct Error {
    double of_sample = 0;  // Variances of the mean.
    double of_pool = 0;

    double variance() const { return of_sample + of_pool; }
  };
  Error ErrorOfMean(std::span<const double> y) const;

 private:
  using Vector = std::vector<double>;

  void Calibrate(const Vector& basis_means);
  // The Cholesky factor of the weighted regression's normal equations.
  std::vector<Vector> Factorise() const;

  int64_t pool_;
  std::vector<size_t> strata_;
  std::vector<double> counts_;  // Of each stratum.
  std::vector<Vector> basis_values_;
  Vector weights_;
  Vector slopes_;  // The derivative of each weight by its tilt, and its weight in the regression.
  std::vector<Vector> factor_;
  Vector leverages_;
};

}  // namespace heminode::internal

#endif  // HEMINODE_SURVEY_WEIGHTED_SAMPLE_H_
