#include "heminode/survey/size_strata.h"

#include <algorithm>
#include <array>
#include <map>

namespace heminode::internal {
namespace {

constexpr std::array kNodeLevels = {0.02, 0.1, 0.3, 0.65};
constexpr std::array kShareLevels = {0.3, 0.7, 0.92};
constexpr double kLeastStratumProbability = 0.003;

// Cuts the values as soon as each level, a share of their probability, has been reached.
std::vector<double> CutsAtLevels(const std::map<double, double>& probabilities,
                                 std::span<const double> levels) {
  double total = 0;
  for (const auto& [value, probability] : probabilities) total += probability;
  std::vector<double> cuts;
  double below = 0;
  double below_last_cut = 0;
  auto level = levels.begin();
  for (const auto& [value, probability] : probabilities) {
    // The value goes to the side of the level that holds most of it.
    const double middle = (below + probability / 2) / total;
    if (level != levels.end() && middle > *level &&
        std::min(below - below_last_cut, total - below) >= kLeastStratumProbability) {
      cuts.push_back(value);
      below_last_cut = below;
      while (level != levels.end() && middle > *level) ++level;
    }
    below += probability;
  }
  return cuts;
}

size_t PartOf(const std::vector<double>& cuts, double value) {
  return std::ranges::upper_bound(cuts, value) - cuts.begin();
}

}  // namespace

SizeStrata::SizeStrata(std::span<const WeightedSize> sizes) {
  std::map<double, double> nodes;
  for (const auto& [size, probability] : sizes) {
    nodes[static_cast<double>(size.nodes)] += probability;
  }
  node_cuts_ = CutsAtLevels(nodes, kNodeLevels);
  std::vector<std::map<double, double>> shares(node_cuts_.size() + 1);
  for (const auto& [size, probability] : sizes) {
    shares[PartOf(node_cuts_, static_cast<double>(size.nodes))][LeafShare(size)] += probability;
  }
  for (const std::map<double, double>& band : shares) {
    bands_.push_back({bands_.empty() ? 0 : count(), CutsAtLevels(band, kShareLevels)});
  }
}

size_t SizeStrata::Of(TreeSize size) const {
  const Band& band = bands_[PartOf(node_cuts_, static_cast<double>(size.nodes))];
  return band.first + PartOf(band.share_cuts, LeafShare(size));
}

}  // namespace heminode::internal
