#include "heminode/response/measure_summary.h"

#include <cmath>
#include <vector>

#include "gtest/gtest.h"
#include "heminode/numerics/random.h"
#include "heminode/response/phasor.h"
#include "tests/core/response/calibration.h"

namespace heminode::internal {
namespace {

constexpr int kSummarisedTrees = 40;

// Equally likely trees, each with a simulation of its own.
template <typename Draw>
std::vector<TreeMeasure> DrawTrees(Draw draw) {
  std::vector<TreeMeasure> trees;
  trees.reserve(kSummarisedTrees);
  for (uint64_t i = 0; i < kSummarisedTrees; ++i) {
    trees.push_back({1.0 / kSummarisedTrees, draw(), i});
  }
  return trees;
}

Measure WithError(std::optional<double> value, std::optional<double> se) {
  return {.value = value.value(), .se = se, .scatter = se.value()};
}

// The errors are a tenth too wide, as cautious ones are, which must not lower the SD.
TEST(MeasureSummary, IsCalibratedForDrawnTrees) {
  Random random(1);
  Calibration mean, sd, variability;
  for (int run = 0; run < 1000; ++run) {
    std::vector<TreeMeasure> trees = DrawTrees(
        [&] { return Measure{20 + 4 * random.Gaussian() + 3 * random.Gaussian(), 3.3, 3}; });
    const MeasureSummary summary = SummariseMeasure(trees, kSummarisedTrees);
    mean.Add(WithError(summary.mean, summary.mean_se), 20);
    sd.Add(WithError(summary.sd, summary.sd_se), 4);
    variability.Add(WithError(summary.variability, summary.variability_se), 0.2);

    for (TreeMeasure& tree : trees) tree.measure->value = WrapDegrees(tree.measure->value + 157);
    const MeasureSummary angles = SummarisePhase(trees, kSummarisedTrees);
    EXPECT_NEAR(*angles.mean, WrapDegrees(*summary.mean + 157), 1e-9);
    EXPECT_NEAR(*angles.sd, *summary.sd, 1e-6);
    EXPECT_FALSE(angles.variability);
  }
  mean.Check("mean");
  sd.Check("sd");
  variability.Check("variability");
}

// A gain cannot be negative, so the mean of many gains of 0 is above 0.
TEST(MeasureSummary, TheErrorOfAMeanIncludesTheBiasThatAveragingLeaves) {
  Random random(2);
  int covered = 0;
  constexpr int kRuns = 500;
  for (int run = 0; run < kRuns; ++run) {
    const auto gain = [&] { return MagnitudeOf({{random.Gaussian(), random.Gaussian()}, 1, 1}); };
    const MeasureSummary summary = SummariseMeasure(DrawTrees(gain), 0);
    if (*summary.mean <= 2 * *summary.mean_se) ++covered;
  }
  EXPECT_GE(covered, kRuns * (0.93 - 4 * std::sqrt(0.93 * 0.07 / kRuns)));
}

TEST(MeasureSummary, LeavesOutWhatIsUndefined) {
  const std::vector<TreeMeasure> trees = {{0.25, Measure{.value = -1}, 0}, {0.75, {}, 1}};
  const MeasureSummary summary = SummariseMeasure(trees, 0);
  EXPECT_EQ(summary.mean, -1);
  EXPECT_FALSE(summary.mean_se || summary.sd || summary.variability);
  EXPECT_FALSE(SummariseMeasure(std::span(trees).last(1), 0).mean);
  EXPECT_FALSE(SummarisePhase(std::span(trees).last(1), 0).mean);
}

}  // namespace
}  // namespace heminode::internal
