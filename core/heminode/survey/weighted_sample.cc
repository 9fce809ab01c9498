#include "heminode/survey/weighted_sample.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "heminode/numerics/portable_math.h"

namespace heminode::internal {
namespace {

double DotProduct(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

// Solves L Lᵀ x = b.
std::vector<double> SolveFactorised(const std::vector<std::vector<double>>& lower,
                                    std::vector<double> b) {
  for (size_t i = 0; i < b.size(); ++i) {
    for (size_t j = 0; j < i; ++j) b[i] -= lower[i][j] * b[j];
    b[i] /= lower[i][i];
  }
  for (size_t i = b.size(); i-- > 0;) {
    for (size_t j = i + 1; j < b.size(); ++j) b[i] -= lower[j][i] * b[j];
    b[i] /= lower[i][i];
  }
  return b;
}

// The penalty on each coefficient but the constant's. It counts as a fraction of one tree, and lets
// calibration succeed even if no positive weights match the means exactly.
double RidgePenalty(size_t trees) { return 0.1 / static_cast<double>(trees); }

}  // namespace

WeightedSample::WeightedSample(const SizeFrame& frame, const SizeMoments& moments,
                               std::span<const TreeSize> sizes)
    : pool_(moments.pool), counts_(frame.strata().count()) {
  for (const TreeSize size : sizes) {
    strata_.push_back(frame.strata().Of(size));
    ++counts_[strata_.back()];
    basis_values_.push_back(frame.basis().At(size));
  }
  for (const size_t stratum : strata_) {
    weights_.push_back(moments.probabilities[stratum] / counts_[stratum]);
  }
  Calibrate(moments.basis_means);
  factor_ = Factorise();
  for (size_t i = 0; i < sizes.size(); ++i) {
    const Vector& x = basis_values_[i];
    leverages_.push_back(slopes_[i] * DotProduct(x, SolveFactorised(factor_, x)));
  }
}

// Each weight is multiplied by the exponential of its tilt, which is a polynomial times its gain.
// The coefficients minimise a convex function, which Newton's method does if no step changes a tilt
// by much.
void WeightedSample::Calibrate(const Vector& basis_means) {
  constexpr int kMostSteps = 100;
  const size_t trees = weights_.size();
  // Heavy trees are tilted most, which minimises the variance of the mean.
  Vector gains = weights_;
  const double mean_gain = DotProduct(weights_, gains);
  slopes_.resize(trees);
  for (size_t i = 0; i < trees; ++i) {
    gains[i] /= mean_gain;
    slopes_[i] = weights_[i] * gains[i];
  }
  Vector coefficients(basis_means.size());
  for (int step = 0; step < kMostSteps; ++step) {
    Vector shortfall = basis_means;
    for (size_t k = 0; k < shortfall.size(); ++k) {
      if (k > 0) shortfall[k] -= RidgePenalty(trees) * coefficients[k];
      for (size_t i = 0; i < trees; ++i) shortfall[k] -= weights_[i] * basis_values_[i][k];
    }
    const Vector change = SolveFactorised(Factorise(), shortfall);
    Vector tilts(trees);
    double largest = 0;
    for (size_t i = 0; i < trees; ++i) {
      tilts[i] = gains[i] * DotProduct(change, basis_values_[i]);
      largest = std::max(largest, std::abs(tilts[i]));
    }
    const double damping = 1 / std::max(1.0, largest);
    for (size_t k = 0; k < change.size(); ++k) coefficients[k] += damping * change[k];
    for (size_t i = 0; i < trees; ++i) {
      weights_[i] *= Exp(damping * tilts[i]);
      slopes_[i] = weights_[i] * gains[i];
    }
    if (largest < 1e-8) break;
  }
  const double sum = std::accumulate(weights_.begin(), weights_.end(), 0.0);
  for (double& weight : weights_) weight /= sum;
}

std::vector<WeightedSample::Vector> WeightedSample::Factorise() const {
  const size_t terms = basis_values_[0].size();
  std::vector<Vector> lower(terms, Vector(terms));
  for (size_t i = 0; i < weights_.size(); ++i) {
    const Vector& x = basis_values_[i];
    for (size_t j = 0; j < terms; ++j) {
      for (size_t k = 0; k <= j; ++k) lower[j][k] += slopes_[i] * x[j] * x[k];
    }
  }
  for (size_t j = 0; j < terms; ++j) {
    if (j > 0) lower[j][j] += RidgePenalty(weights_.size());
    for (size_t k = 0; k <= j; ++k) {
      const double rest = lower[j][k] - DotProduct(std::span(lower[j]).first(k), lower[k]);
      lower[j][k] = k < j ? rest / lower[k][k] : std::sqrt(rest);
    }
  }
  return lower;
}

double WeightedSample::Mean(std::span<const double> y) const { return DotProduct(weights_, y); }

std::vector<double> WeightedSample::Residuals(std::span<const double> y) const {
  Vector sums(factor_.size());
  for (size_t i = 0; i < y.size(); ++i) {
    for (size_t k = 0; k < sums.size(); ++k) sums[k] += slopes_[i] * y[i] * basis_values_[i][k];
  }
  const Vector coefficients = SolveFactorised(factor_, sums);
  Vector residuals(y.size());
  for (size_t i = 0; i < y.size(); ++i) {
    residuals[i] = (y[i] - DotProduct(coefficients, basis_values_[i])) / (1 - leverages_[i]);
  }
  return residuals;
}

WeightedSample::Error WeightedSample::ErrorOfMean(std::span<const double> y) const {
  Vector influences = Residuals(y);
  Vector stratum_means(counts_.size());
  for (size_t i = 0; i < y.size(); ++i) {
    influences[i] *= weights_[i];
    stratum_means[strata_[i]] += influences[i] / counts_[strata_[i]];
  }
  const double mean = Mean(y);
  Error error;
  for (size_t i = 0; i < y.size(); ++i) {
    const double count = counts_[strata_[i]];
    const double deviation = influences[i] - stratum_means[strata_[i]];
    error.of_sample += deviation * deviation * count / (count - 1);
    if (pool_ > 0) {
      error.of_pool += weights_[i] * (y[i] - mean) * (y[i] - mean) / static_cast<double>(pool_);
    }
  }
  return error;
}

}  // namespace heminode::internal
