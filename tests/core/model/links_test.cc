#include "heminode/model/links.h"

#include <cmath>
#include <limits>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "heminode/defaults/discard.h"
#include "heminode/model/lesion.h"
#include "heminode/model/passive.h"
#include "heminode/run/simulate.h"
#include "heminode/run/unit.h"
#include "heminode/threshold/threshold.h"
#include "tests/core/examples.h"

namespace heminode {
namespace {

constexpr Model kAllModels[] = {Model::kNetwork, Model::kGenerations, Model::kEffective};

std::string FiringKey(const Tree& tree, const Parameters& parameters) {
  return Unit::Create(tree, parameters).value().Key();
}

TEST(Links, EqualListsGiveTheKeysOfUniformCoupling) {
  const Tree tree = examples::Shuffled(examples::RandomTree(40, 1), 2);
  for (const Model model : kAllModels) {
    const Parameters uniform = {.model = model, .kappa = 0.7, .leaf_current = {.sd = 3}};
    Parameters listed = uniform;
    listed.kappa = 5;
    listed.node_areas.assign(40, 0.3);
    listed.link_kappas.assign(40, 0.7);
    listed.link_kappas[tree.root()] = 0;
    EXPECT_EQ(FiringKey(tree, listed), FiringKey(tree, uniform));
    EXPECT_EQ(*internal::ThresholdKey(tree, listed), *internal::ThresholdKey(tree, uniform));
  }
}

TEST(Links, ARenumberedTreeHasTheSameKeys) {
  for (uint64_t seed = 0; seed < 60; ++seed) {
    internal::Random random(seed);
    const Tree tree = examples::RandomTree(25, seed);
    const std::vector<int32_t> numbers = examples::RandomNumbering(25, seed + 100);
    Parameters first = {.model = kAllModels[seed % 3], .leaf_current = {.sd = 3.0 * (seed % 2)}};
    first.node_areas = first.link_kappas = std::vector<double>(25);
    Parameters second = first;
    // With few distinct values, many siblings differ only further down.
    const uint64_t kinds = seed < 30 ? 2 : 1000;
    for (int node = 0; node < 25; ++node) {
      second.node_areas[numbers[node]] = first.node_areas[node] =
          0.1 + 0.7 * (random.Bits() % kinds);
      second.link_kappas[numbers[node]] = first.link_kappas[node] =
          0.3 + 9.1 * (random.Bits() % kinds);
    }
    const Tree renumbered = examples::Renumbered(tree, numbers);
    EXPECT_EQ(FiringKey(tree, first), FiringKey(renumbered, second)) << seed;
    EXPECT_EQ(*internal::ThresholdKey(tree, first), *internal::ThresholdKey(renumbered, second));
    second.node_areas[numbers[7]] *= 1.01;
    EXPECT_NE(FiringKey(tree, first), FiringKey(renumbered, second)) << seed;
  }
}

TEST(Links, ReducedModelsSumAreasLinksDrivesAndNoise) {
  const Tree tree = examples::TreeOf({-1, 0, 0, 1});
  Parameters p = {.model = Model::kGenerations,
                  .current = 10,
                  .noise = 100,
                  .node_areas = {2, 4, 6, 1},
                  .link_kappas = {0, 5, 7, 8}};
  const auto is = [](int32_t parent, double weight, double link, double current, double noise) {
    return testing::FieldsAre(parent, weight, link, current, noise);
  };
  EXPECT_THAT(
      MakeCircuit(tree, p)->compartments,
      testing::ElementsAre(is(-1, 1, 0, 0, 0), is(0, 5, 31, 30, 900), is(1, 0.5, 4, 5, 25)));
  p.model = Model::kEffective;
  EXPECT_THAT(MakeCircuit(tree, p)->compartments, testing::ElementsAre(is(-1, 6.5, 0, 35, 925)));
}

TEST(Links, TheWorkedExampleHasItsKappa) {
  const double resistance_per_um = 4 * 200 / (std::numbers::pi * 10 * 10);
  EXPECT_DOUBLE_EQ(internal::LinkKappa(resistance_per_um, 100, internal::NodeAreaUm2(10, 1)), 1250);
}

TEST(Links, BadListsAreRefused) {
  const double nan = std::numeric_limits<double>::quiet_NaN();
  const std::pair<Parameters, const char*> cases[] = {
      {{.node_areas = {1, 1}}, "2 node areas"},
      {{.node_areas = {1, 0, 1}}, "above 0"},
      {{.node_areas = {1, nan, 1}}, "finite"},
      {{.node_areas = {1, 1e7, 1}}, "times the area"},
      {{.link_kappas = {1, 1, 1, 1}}, "4 link kappas"},
      {{.link_kappas = {0, -1, 1}}, "each link's kappa"},
      {{.link_kappas = {0, nan, 1}}, "each link's kappa"},
      // The link is weak for the large leaf, but stiff for the small root.
      {{.method = Method::kEuler, .node_areas = {1, 1000, 1}, .link_kappas = {0, 100, 1}},
       "unstable"}};
  for (const auto& [parameters, message] : cases) {
    EXPECT_THAT(Unit::Create(examples::TreeOf({-1, 0, 0}), parameters).status().ToString(),
                testing::HasSubstr(message));
  }
}

TEST(Links, PassiveInputsSolveTheCableEquation) {
  // With a leak of 1, the matrix is {{2, -1}, {-1, 4}}, and its inverse is {{4, 1}, {1, 2}} / 7.
  const Circuit circuit = {.compartments = {{.current = 7, .noise = 49}, {0, 3, 1, 14, 98}},
                           .compartment_of_node = {0, 1}};
  const std::vector<internal::PassiveInput> inputs = internal::PassiveInputs(circuit, 1);
  EXPECT_DOUBLE_EQ(inputs[0].current, 4 + 2);
  EXPECT_DOUBLE_EQ(inputs[1].current, 1 + 4);
  EXPECT_DOUBLE_EQ(inputs[0].noise, 16 + 2);
  EXPECT_DOUBLE_EQ(inputs[1].noise, 1 + 8);
}

TEST(Links, TheDiscardFollowsTheNoiseWhereSpikesStart) {
  const auto discard_ms = [](const Parameters& p) {
    internal::NodeProbe probe;
    return SufficientDiscardMs(p, internal::DriveOf(examples::ChainOf(2), p).value(), probe);
  };
  // The leaf has 1/50 of the area, so the tree is one node at J = 28.4 and S = 0.2.
  EXPECT_EQ(discard_ms({.kappa = 1e6, .current = 50 * 28.4, .node_areas = {49, 1}}), 4000);
  // Weakly linked, it keeps its own strong noise.
  EXPECT_EQ(discard_ms({.kappa = 0.1, .current = 28.4, .node_areas = {49, 1}}), 100);
}

TEST(Links, ThresholdsFollowTheAreas) {
  const Tree chain = examples::ChainOf(2);
  // Without noise, a leaf of three times the area acts as three leaves.
  const Threshold star = FindThreshold(examples::TreeOf({-1, 0, 0, 0}), {.kappa = 10}).value();
  const Threshold wide = FindThreshold(chain, {.kappa = 10, .node_areas = {2, 6}}).value();
  EXPECT_DOUBLE_EQ(wide.onset.value(), star.onset.value());
  EXPECT_DOUBLE_EQ(wide.offset.value(), star.offset.value());
  EXPECT_DOUBLE_EQ(wide.limit.value(), star.limit.value());

  const Threshold thin =
      FindThreshold(chain, {.node_areas = {99, 1}, .link_kappas = {0, 1e8}}).value();
  EXPECT_NEAR(thin.limit.value(), 2905.9, 0.1);
  EXPECT_NEAR(thin.onset.value() / *thin.limit, 1, 1e-4);
}

TEST(Links, TheOnsetSeparatesSilenceFromFiring) {
  const Tree tree = examples::TreeOf({-1, 0, 0, 1, 1});
  Parameters p = {.noise = 0,
                  .dt_us = 10,
                  .node_areas = {1, 0.3, 4, 2, 0.1},
                  .link_kappas = {0, 200, 5, 40, 1000}};
  const Threshold threshold = FindThreshold(tree, p).value();
  p.current = 1.01 * threshold.onset.value();
  EXPECT_GT(Simulate(tree, p, 1)->rate_hz, 10);
  p.current = 0.99 * threshold.offset.value();
  EXPECT_EQ(Simulate(tree, p, 1)->zero_rate_reason, ZeroRateReason::kBelowThreshold);
}

TEST(Links, ALesionKeepsTheAreasAndGainsOfWhatRemains) {
  Parameters p = {.node_areas = {1, 2, 3, 4, 5},
                  .stimulus = {.kind = StimulusKind::kStep, .leaf_gains = {6, 7, 8}}};
  ASSERT_TRUE(
      internal::RemoveFromParameters(examples::TreeOf({-1, 0, 0, 1, 1}), std::vector{3, 4}, p)
          .ok());
  EXPECT_THAT(p.node_areas, testing::ElementsAre(1, 2, 3));
  EXPECT_THAT(p.stimulus.leaf_gains, testing::ElementsAre(7.5, 6));
}

TEST(Links, SilenceHasItsReason) {
  const Tree fork = examples::TreeOf({-1, 0, 0});
  const auto reason = [&](double current, std::vector<double> areas, std::vector<double> kappas) {
    return Simulate(fork,
                    {.current = current,
                     .node_areas = std::move(areas),
                     .link_kappas = std::move(kappas)},
                    2)
        ->zero_rate_reason;
  };
  EXPECT_EQ(reason(-300, {1, 100, 1}, {0, 100, 1}), ZeroRateReason::kBelowThreshold);
  EXPECT_EQ(reason(38, {100, 1, 2}, {0, 1e4, 1e3}), ZeroRateReason::kBelowThreshold);
  EXPECT_EQ(reason(260, {1, 50, 50}, {0, 1e4, 1e3}), ZeroRateReason::kBelowSpikeLevel);
  EXPECT_EQ(reason(600, {10, 1, 2}, {0, 0.1, 0.2}), ZeroRateReason::kDepolarisationBlock);
}

}  // namespace
}  // namespace heminode
