#include "heminode/survey/size_basis.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "heminode/numerics/portable_math.h"

namespace heminode::internal {
namespace {

double LogNodes(TreeSize size) { return Log(static_cast<double>(size.nodes)); }

// The value that has this much probability below it.
double QuantileOfSizes(std::span<const WeightedSize> sizes, double (*value)(TreeSize),
                       double level) {
  std::vector<std::pair<double, double>> sorted;
  sorted.reserve(sizes.size());
  for (const auto& [size, probability] : sizes) sorted.emplace_back(value(size), probability);
  std::ranges::sort(sorted);
  for (const auto& [there, probability] : sorted) {
    level -= probability;
    if (level <= 0) return there;
  }
  return sorted.back().first;
}

}  // namespace

double SizeBasis::Range::Place(double value) const {
  return low < high ? std::clamp(2 * (value - low) / (high - low) - 1, -1.0, 1.0) : 0;
}

SizeBasis::SizeBasis(std::span<const WeightedSize> sizes) {
  constexpr double kTail = 0.001;
  // A monomial is kept if the earlier ones leave this share of its mean square unexplained.
  constexpr double kLeastNewShare = 0.003;
  leaf_share_ = {QuantileOfSizes(sizes, LeafShare, kTail),
                 QuantileOfSizes(sizes, LeafShare, 1 - kTail)};
  log_nodes_ = {QuantileOfSizes(sizes, LogNodes, kTail),
                QuantileOfSizes(sizes, LogNodes, 1 - kTail)};

  std::array<Terms, kTerms> moments = {};
  for (const auto& [size, probability] : sizes) {
    const Terms terms = Monomials(size);
    for (size_t i = 0; i < kTerms; ++i) {
      for (size_t j = 0; j < kTerms; ++j) moments[i][j] += probability * terms[i] * terms[j];
    }
  }
  const auto mean_product = [&moments](const Terms& a, const Terms& b) {
    double sum = 0;
    for (size_t i = 0; i < kTerms; ++i) {
      sum += a[i] * std::inner_product(b.begin(), b.end(), moments[i].begin(), 0.0);
    }
    return sum;
  };

  polynomials_.push_back({1});
  for (size_t term = 1; term < kTerms; ++term) {
    Terms next = {};
    next[term] = 1;
    for (const Terms& earlier : polynomials_) {
      const double overlap = mean_product(next, earlier);
      for (size_t i = 0; i < kTerms; ++i) next[i] -= overlap * earlier[i];
    }
    const double square = mean_product(next, next);
    if (square <= kLeastNewShare * moments[term][term]) continue;
    for (double& coefficient : next) coefficient /= std::sqrt(square);
    polynomials_.push_back(next);
  }
}

SizeBasis::Terms SizeBasis::Monomials(TreeSize size) const {
  const double x = leaf_share_.Place(LeafShare(size));
  const double y = log_nodes_.Place(LogNodes(size));
  return {1, x, y, x * x, x * y, y * y, x * x * x, x * x * y, x * y * y, y * y * y};
}

std::vector<double> SizeBasis::At(TreeSize size) const {
  const Terms terms = Monomials(size);
  std::vector<double> values;
  values.reserve(count());
  for (const Terms& polynomial : polynomials_) {
    values.push_back(std::inner_product(terms.begin(), terms.end(), polynomial.begin(), 0.0));
  }
  return values;
}

}  // namespace heminode::internal
