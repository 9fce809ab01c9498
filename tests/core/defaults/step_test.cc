#include "gtest/gtest.h"
#include "heminode/run/simulate.h"
#include "tests/core/defaults/random_cases.h"

namespace heminode {
namespace {

double ChosenStepUs(const Tree& tree, const Parameters& parameters) {
  return Unit::Create(tree, parameters).value().dt_us();
}

TEST(DefaultStep, StaysUsualOverThePapersRanges) {
  for (const Tree& tree : {examples::Node(), examples::TreeOf({-1, 0, 0, 0, 0}), examples::Chain4(),
                           examples::Binary7(), examples::Tree17()}) {
    for (const double kappa : {0.3, 20.0, 1e5}) {
      for (const double current : {0.0, 38.5, 100.0}) {
        for (const double noise : {0.0, 30.0, 500.0, 1500.0}) {
          EXPECT_EQ(ChosenStepUs(tree, {.kappa = kappa, .current = current, .noise = noise}), 100)
              << tree.node_count() << " nodes at " << kappa << ", " << current << ", " << noise;
        }
      }
    }
  }
}

TEST(DefaultStep, StaysUsualForMildChanges) {
  for (const Tree& tree : {examples::Node(), examples::Tree17()}) {
    for (const Parameters& parameters : {Parameters{.membrane = {.beta_m_slope = 11}},
                                         {.membrane = {.capacitance = 1.7}},
                                         {.membrane = {.capacitance = 4}},
                                         {.membrane = {.g_na = 1000}},
                                         {.membrane = {.v_na = 55}},
                                         {.detection = {.spike_level = 0}}}) {
      EXPECT_EQ(ChosenStepUs(tree, parameters), 100);
    }
  }
}

TEST(DefaultStep, CountsNoSpikeThatOnlyTheOvershootLiftsToTheLevel) {
  const Tree fork = examples::TreeOf({-1, 0, 0});
  EXPECT_GT(Simulate(fork, {.detection = {.spike_level = 44.5}, .dt_us = 100}, 4)->rate_hz, 5);
  EXPECT_LT(Simulate(fork, {.detection = {.spike_level = 44.5}}, 4)->rate_hz, 0.5);
}

TEST(DefaultStep, IsAccurateWherePeaksGrazeTheLevel) {
  const Firing firing =
      Simulate(examples::Node(), {.current = 70, .membrane = {.v_na = 24}}, 60).value();
  // The converged rate is 1.4 Hz, to the nearest tenth.
  EXPECT_NEAR(firing.rate_hz, 1.4, 4 * std::hypot(*firing.rate_se_hz, 0.05));
}

TEST(DefaultStep, IsAccurateForAFastMembrane) {
  const examples::StepCase test = {examples::TreeOf({-1, 0, 0}),
                                   {.membrane = {.capacitance = 0.2}}};
  const examples::StepComparison result = examples::CompareWithShorterStep(test, 4e7);
  EXPECT_TRUE(result.agrees) << result.Describe(test);
  EXPECT_FALSE(result.Agrees(test, 100));
}

TEST(DefaultStep, IsAccurateForLongSpikesAtWeakCoupling) {
  const auto firing = [](std::optional<double> dt_us) {
    const Parameters parameters = {.kappa = 4.213,
                                   .current = -216.3,
                                   .noise = 300,
                                   .membrane = {.capacitance = 8.947,
                                                .g_na = 1698,
                                                .g_leak = 21.1,
                                                .v_leak = -74.89,
                                                .beta_m_slope = 7.329},
                                   .detection = {.spike_level = 14},
                                   .dt_us = dt_us};
    return Simulate(examples::TreeOf({-1, 0, 0, 1}), parameters, 300).value();
  };
  const examples::StepComparison comparison = {.reference = firing(10)};
  EXPECT_TRUE(comparison.Agrees(firing(std::nullopt)));
  EXPECT_FALSE(comparison.Agrees(firing(100)));
}

TEST(DefaultStep, IsAccurateForStrongNoiseFarBelowThreshold) {
  const auto firing = [](std::optional<double> dt_us) {
    return Simulate(examples::Node(), {.current = -100, .noise = 1500, .dt_us = dt_us}, 2400)
        .value();
  };
  const examples::StepComparison comparison = {.reference = firing(10)};
  EXPECT_TRUE(comparison.Agrees(firing(std::nullopt)));
  EXPECT_FALSE(comparison.Agrees(firing(100)));
  EXPECT_EQ(ChosenStepUs(examples::Node(), {.current = -100, .noise = 30}), 100);
}

// `./dev accuracy` runs many more cases, for longer.
TEST(DefaultStep, IsAccurateForRandomMembranesAndLevels) {
  for (int index = 0; index < 12; ++index) {
    const examples::StepCase test = examples::RandomStepCase(/*seed=*/2, index);
    if (ChosenStepUs(test.tree, test.parameters) < 5) continue;  // The reference would be slow.
    const examples::StepComparison result = examples::CompareWithShorterStep(test, 3e7);
    EXPECT_TRUE(result.agrees) << result.Describe(test);
  }
}

TEST(DefaultStep, IsAccurateForASmallRootBetweenLargeBranches) {
  const examples::StepCase test = {examples::TreeOf({-1, 0, 0, 2}),
                                   {.current = 50,
                                    .noise = 800,
                                    .node_areas = {1, 56, 82, 144},
                                    .link_kappas = {0, 4.5, 1.3, 6.3}}};
  const examples::StepComparison result = examples::CompareWithShorterStep(test, 6e7);
  EXPECT_TRUE(result.agrees) << result.Describe(test);
  EXPECT_FALSE(result.Agrees(test, 100));
}

TEST(DefaultStep, IsAccurateForRandomUnequalTrees) {
  for (int index = 0; index < 16; ++index) {
    const examples::StepCase test = examples::RandomUnequalCase(/*seed=*/5, index);
    const examples::StepComparison result = examples::CompareWithShorterStep(test, 3e7);
    EXPECT_TRUE(result.agrees) << result.Describe(test);
  }
}

TEST(DefaultStep, StaysUsualForUnequalLinksInThePhysiologicalRange) {
  internal::Random random(1);
  for (int round = 0; round < 100; ++round) {
    Parameters parameters;
    for (int node = 0; node < 17; ++node) {
      parameters.node_areas.push_back(1 + 2 * random.Uniform());
      parameters.link_kappas.push_back(125 + 1375 * random.Uniform());
    }
    EXPECT_EQ(ChosenStepUs(examples::Tree17(), parameters), 100);
  }
}

}  // namespace
}  // namespace heminode
