#include "heminode/survey/allocation.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "heminode/survey/survey.h"

namespace heminode::internal {
namespace {

// The variance of a tree's rate about its prediction, in each stratum. A stratum's own estimate is
// low when its mean is low by chance, so following it closely would bias the mean. It is mixed with
// a prior, which grows with the rate as the variance of a count does. The less the sizes explain,
// the less is known of a stratum's rate, and so the flatter the prior is.
std::vector<double> StratumVariances(const WeightedSample& sample, std::span<const double> rates,
                                     std::span<const double> counts) {
  constexpr double kPriorTrees = 100;
  constexpr double kLeastFlatShare = 0.25;
  const double mean = sample.Mean(rates);
  std::vector<double> squares = sample.Residuals(rates);
  double total = 0;
  for (size_t i = 0; i < rates.size(); ++i) {
    squares[i] *= squares[i];
    total += sample.weights()[i] * (rates[i] - mean) * (rates[i] - mean);
  }
  const double unexplained = sample.Mean(squares);
  const bool all_alike = total == 0 || unexplained == 0;
  std::vector<double> variances(counts.size(), all_alike ? 1 : 0);
  if (all_alike) return variances;

  const double flat = std::min(1.0, kLeastFlatShare + 1.5 * unexplained / total);
  for (size_t i = 0; i < rates.size(); ++i) {
    const size_t stratum = sample.strata()[i];
    const double prior = unexplained * (flat + (1 - flat) * rates[i] / mean);
    variances[stratum] +=
        (squares[i] + kPriorTrees / counts[stratum] * prior) / (counts[stratum] + kPriorTrees);
  }
  return variances;
}

}  // namespace

std::vector<int64_t> FirstAllocation(const SizeMoments& moments, Model model) {
  constexpr double kFirstTrees = 100;
  constexpr int64_t kFewestInStratum = 3;
  // Rare strata get more than their share, because their variances are unknown and often large.
  std::vector<double> shares;
  for (size_t stratum = 0; stratum < moments.probabilities.size(); ++stratum) {
    const double p = moments.probabilities[stratum];
    shares.push_back(
        std::sqrt(p * std::sqrt(p) / RelativeCost(model, moments.mean_nodes[stratum])));
  }
  const double sum = std::accumulate(shares.begin(), shares.end(), 0.0);
  std::vector<int64_t> counts;
  counts.reserve(shares.size());
  for (const double share : shares) {
    counts.push_back(std::max<int64_t>(kFewestInStratum, std::llround(kFirstTrees * share / sum)));
  }
  return counts;
}

std::vector<int64_t> FurtherAllocation(const SizeMoments& moments, Model model,
                                       const WeightedSample& sample, std::span<const double> rates,
                                       double growth, int64_t most) {
  // Trees are found by drawing until one falls in the stratum, so this bounds the draws.
  constexpr double kMostOversampling = 40;
  const std::vector<double>& probabilities = moments.probabilities;
  std::vector<double> counts(probabilities.size());
  for (const size_t stratum : sample.strata()) ++counts[stratum];
  // A stratum adds its load, divided by its number of trees, to the variance of the mean.
  std::vector<double> loads = StratumVariances(sample, rates, counts);
  double variance = 0;
  for (size_t stratum = 0; stratum < loads.size(); ++stratum) {
    loads[stratum] *= probabilities[stratum] * probabilities[stratum];
    variance += loads[stratum] / counts[stratum];
  }

  const double wanted = variance / growth;
  std::vector<int64_t> added(counts.size());
  for (int64_t total = 0; total < most && variance > wanted; ++total) {
    const double trees = static_cast<double>(total + std::ssize(rates));
    const auto gain = [&](size_t s) { return loads[s] / (counts[s] * (counts[s] + 1)); };
    size_t best = 0;
    double best_value = -1;
    for (size_t stratum = 0; stratum < counts.size(); ++stratum) {
      const double value = gain(stratum) / RelativeCost(model, moments.mean_nodes[stratum]);
      if (value > best_value &&
          counts[stratum] < kMostOversampling * probabilities[stratum] * trees) {
        best = stratum;
        best_value = value;
      }
    }
    variance -= gain(best);
    ++counts[best];
    ++added[best];
  }
  return added;
}

}  // namespace heminode::internal
