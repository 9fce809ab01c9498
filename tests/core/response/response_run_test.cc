#include "heminode/response/response_run.h"

#include <cmath>
#include <string>

#include "gtest/gtest.h"
#include "heminode/response/stimulus_analysis.h"
#include "tests/core/examples.h"

namespace heminode::internal {
namespace {

TEST(ResponseRun, SlicingAndRestoringChangeNoBit) {
  for (const StimulusKind kind :
       {StimulusKind::kRamp, StimulusKind::kSine, StimulusKind::kNoise, StimulusKind::kStatic}) {
    Parameters parameters;
    parameters.stimulus = {.kind = kind, .amplitude = 10, .window_ms = 500};
    const Unit unit = Unit::Create(examples::Binary7(), parameters).value();
    const Analysis analysis = AnalysisOf(parameters.stimulus, 10, /*random=*/true);
    const Batch batch = BatchAt(unit, 1000, 2);
    ResponseRun whole(unit, batch, analysis);
    while (!whole.done()) ASSERT_TRUE(whole.Advance(10).ok());
    EXPECT_EQ(whole.sums().first_trial(), TrialsOf(unit, batch).first);

    std::string checkpoint = ResponseRun(unit, batch, analysis).Checkpoint();
    for (int slices = 1;; ++slices) {
      ResponseRun part(unit, batch, analysis);
      ASSERT_TRUE(part.Restore(checkpoint).ok());
      ASSERT_TRUE(part.Advance(0).ok());
      checkpoint = part.Checkpoint();
      if (!part.done()) continue;
      EXPECT_GT(slices, 5);
      EXPECT_EQ(part.sums().Encode(), whole.sums().Encode());
      break;
    }

    EXPECT_FALSE(ResponseRun(unit, BatchAt(unit, 1000, 1), analysis).Restore(checkpoint).ok());
    EXPECT_FALSE(whole.Restore(checkpoint.substr(0, 100)).ok());
    checkpoint[3] ^= 1;  // In a spike's time.
    EXPECT_FALSE(whole.Restore(checkpoint).ok());
  }
}

TEST(StimulusAnalysis, DefaultBinsShowTheStimulusAndAreNotTooMany) {
  EXPECT_EQ(SuitableBinMs({.kind = StimulusKind::kStep, .hold_ms = 500, .window_ms = 1000}), 10);
  EXPECT_EQ(SuitableBinMs({.kind = StimulusKind::kStep, .hold_ms = 5, .window_ms = 200}), 1);
  EXPECT_EQ(SuitableBinMs({.kind = StimulusKind::kSine, .frequency_hz = 50}), 2);
  for (const double window_ms : {1.0, 33.0, 1000.0, 1e6}) {
    for (const double hz : {0.001, 7.0, 1e5}) {
      const double bins =
          window_ms /
          SuitableBinMs({.kind = StimulusKind::kSine, .frequency_hz = hz, .window_ms = window_ms});
      EXPECT_GE(bins, 20);
      EXPECT_LE(bins, 2000);
    }
  }
}

TEST(StimulusAnalysis, TheSustainedRateIsInThePartOfTheHoldThatTheWindowHas) {
  Stimulus ramp = {
      .kind = StimulusKind::kRamp, .onset_ms = 0, .rise_ms = 100, .hold_ms = 500, .window_ms = 300};
  const Analysis analysis = AnalysisOf(ramp, 10, true);
  EXPECT_FALSE(analysis.baseline);
  EXPECT_EQ(analysis.sustained->start_ms, 200);
  EXPECT_EQ(analysis.sustained->end_ms, 300);
  ramp.window_ms = 80;
  EXPECT_FALSE(AnalysisOf(ramp, 10, true).sustained);
}

}  // namespace
}  // namespace heminode::internal
