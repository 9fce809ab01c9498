#include "gtest/gtest.h"
#include "heminode/run/batch_run.h"
#include "heminode/run/simulate.h"
#include "tests/core/examples.h"

namespace heminode {
namespace {

using enum ZeroRateReason;

TEST(Silence, HasItsReason) {
  const Tree node = examples::Node();
  const Tree fork = examples::TreeOf({-1, 0, 0});
  const Tree tree17 = examples::Tree17();
  const std::tuple<Tree, Parameters, ZeroRateReason> cases[] = {
      {node, {.current = 20, .noise = 0}, kBelowThreshold},
      {node, {.current = 27, .noise = 0.05}, kBelowThreshold},
      {node, {.current = -300}, kBelowThreshold},
      {node, {.membrane = {.g_na = 0}}, kBelowThreshold},
      {tree17, {.current = 10}, kBelowThreshold},
      {tree17, {.kappa = 5, .current = -200}, kBelowThreshold},
      {node, {.current = 200, .noise = 0}, kBelowSpikeLevel},
      {node, {.current = 250}, kBelowSpikeLevel},
      {fork, {.detection = {.spike_level = 47}}, kBelowSpikeLevel},
      {node, {.current = 70, .membrane = {.v_na = 15}}, kBelowSpikeLevel},
      {node, {.detection = {.spike_level = 55}}, kBelowSpikeLevel},
      {tree17, {.current = 60, .detection = {.spike_level = 47}}, kBelowSpikeLevel},
      {node, {.current = 300, .noise = 0}, kDepolarisationBlock},
      {node, {.current = 400}, kDepolarisationBlock},
      {node, {.current = 5000}, kDepolarisationBlock},
      {tree17, {.current = 800}, kDepolarisationBlock},
      {fork, {.kappa = 0.1, .current = 600}, kDepolarisationBlock},
      {node, {.current = 60, .noise = 0, .detection = {.rearm_level = -100}}, kNotRearmed},
      {node, {}, kNone},
  };
  for (int index = 0; const auto& [tree, parameters, reason] : cases) {
    SCOPED_TRACE(index++);
    const Firing firing = Simulate(tree, parameters, 2).value();
    EXPECT_EQ(firing.spikes == 0, reason != kNone);
    EXPECT_EQ(firing.zero_rate_reason, reason);
  }
}

TEST(Silence, ReasonSurvivesCheckpointsAndEncoding) {
  const Unit unit = Unit::Create(examples::Node(), {.current = 200, .noise = 0}).value();
  const internal::Batch batch = {0, 500'000};
  internal::BatchRun run(unit, batch);
  while (!run.done()) ASSERT_TRUE(run.Advance(1).ok());
  internal::BatchRun restored(unit, batch);
  ASSERT_TRUE(restored.Restore(run.Checkpoint()).ok());
  const internal::Tally tally = internal::Tally::Decode(restored.tally().Encode()).value();
  EXPECT_EQ(tally.Estimate().zero_rate_reason, kBelowSpikeLevel);
}

}  // namespace
}  // namespace heminode
