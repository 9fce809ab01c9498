#include "heminode/survey/rate_bins.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"

namespace heminode::internal {
namespace {

constexpr double kNarrowestBinHz = 0.001;

double RoundBinWidth(double range_hz) {
  constexpr double kMostBins = 20;
  for (double decade = 100;; decade *= 10) {
    for (const double step : {1, 2, 5}) {
      const double width_hz = step * decade / 1000;
      if (range_hz <= kMostBins * width_hz) return width_hz;
    }
  }
}

// Rounded, so that three bins of 0.1 end at 0.3.
double BinEdge(double index, double width_hz) { return std::round(index * width_hz * 1e9) / 1e9; }

}  // namespace

absl::StatusOr<std::vector<RateBin>> BinRates(std::span<const SurveyedTree> trees,
                                              std::span<const double> weights,
                                              std::optional<double> width_hz) {
  constexpr int kMostBins = 10'000;
  const auto rate_of = [](const SurveyedTree& tree) { return tree.firing->rate_hz; };
  const double lowest = rate_of(*std::ranges::min_element(trees, {}, rate_of));
  const double highest = rate_of(*std::ranges::max_element(trees, {}, rate_of));
  const double width = width_hz.value_or(RoundBinWidth(highest - lowest));
  const double narrowest = std::max(kNarrowestBinHz, (highest - lowest) / kMostBins);
  if (!(width >= narrowest && width <= 1e6)) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "bin_width_hz must be from %g to 1000000 for these rates, not %g", narrowest, width));
  }
  std::vector<RateBin> bins;
  for (auto i = static_cast<int64_t>(lowest / width) - 1;
       bins.empty() || bins.back().end_hz <= highest; ++i) {
    const auto index = static_cast<double>(i);
    const RateBin bin = {BinEdge(index, width), BinEdge(index + 1, width)};
    if (bin.end_hz > lowest) bins.push_back(bin);
  }
  for (size_t i = 0; i < trees.size(); ++i) {
    std::ranges::upper_bound(bins, rate_of(trees[i]), {}, &RateBin::end_hz)->probability +=
        weights[i];
  }
  return bins;
}

}  // namespace heminode::internal
