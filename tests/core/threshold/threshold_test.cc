#include "heminode/threshold/threshold.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <fstream>
#include <random>
#include <string>
#include <vector>

#include "absl/strings/str_split.h"
#include "heminode/model/circuit.h"
#include "heminode/model/stability.h"
#include "heminode/threshold/noiseless.h"
#include "tests/core/examples.h"
#include "tests/core/threshold/plain_tree.h"

namespace heminode {
namespace {

using examples::ChainOf;
using examples::Tree17;

TEST(ThresholdTest, MeetsTheReference) {
  std::ifstream file(HEMINODE_TEST_DATA "/reference/thresholds.csv");
  std::string line;
  std::getline(file, line);
  int rows = 0;
  for (; std::getline(file, line); ++rows) {
    const std::vector<std::string> parts = absl::StrSplit(line, '"');
    std::vector<int32_t> parents;
    for (const auto parent : absl::StrSplit(parts[1], ',')) {
      parents.push_back(std::stoi(std::string(parent)));
    }
    const std::vector<std::string> numbers = absl::StrSplit(parts[2], ',');
    const Threshold threshold =
        *FindThreshold(*Tree::FromParents(parents), {.kappa = std::stod(numbers[1])});
    EXPECT_NEAR(threshold.onset.value(), std::stod(numbers[2]), 0.001) << line;
  }
  EXPECT_EQ(rows, 8);
}

TEST(ThresholdTest, OneNodeHasTwoThresholds) {
  const Threshold threshold = *FindThreshold(ChainOf(1), {});
  EXPECT_EQ(threshold.onset, threshold.limit);
  EXPECT_GT(threshold.offset, 28.0);
  EXPECT_LT(threshold.offset, 28.2);
}

TEST(ThresholdTest, FollowsTheMembrane) {
  const Threshold usual = *FindThreshold(ChainOf(1), {});
  EXPECT_NEAR(*FindThreshold(ChainOf(1), {.membrane = {.beta_m_slope = 11}})->limit, 31.463, 0.001);
  // Raising the leak's reversal potential by 2 mV is a current of 40.
  const Threshold shifted = *FindThreshold(ChainOf(1), {.membrane = {.v_leak = -78}});
  EXPECT_NEAR(shifted.onset.value(), *usual.onset - 40, 1e-4);
  EXPECT_NEAR(shifted.offset.value(), *usual.offset - 40, 0.01);
}

TEST(ThresholdTest, EveryModelApproachesTheLimit) {
  const Threshold node = *FindThreshold(ChainOf(1), {});
  for (const Model model : {Model::kNetwork, Model::kGenerations, Model::kEffective}) {
    const Threshold threshold = *FindThreshold(Tree17(), {.model = model, .kappa = 1e6});
    EXPECT_DOUBLE_EQ(*threshold.limit, *node.limit * (17.0 / 8));
    EXPECT_NEAR(threshold.onset.value(), *threshold.limit, 1e-4);
    EXPECT_NEAR(threshold.offset.value(), *node.offset * 17 / 8, 0.02);
  }
}

TEST(ThresholdTest, NeverFiringIsAnAnswer) {
  for (const Parameters& parameters : {Parameters{.kappa = 0.3}, Parameters{.kappa = 0},
                                       Parameters{.detection = {.spike_level = 49}}}) {
    const Threshold threshold = *FindThreshold(Tree17(), parameters);
    EXPECT_FALSE(threshold.onset);
    EXPECT_FALSE(threshold.offset);
    EXPECT_TRUE(threshold.limit);
  }
  EXPECT_FALSE(FindThreshold(Tree17(), {.membrane = {.g_na = 0}})->limit);
  EXPECT_FALSE(FindThreshold(Tree17(), {.membrane = {.v_na = -90}})->limit);
}

// The plain integrator is silent 0.2% below each threshold, and fires 0.2% above it.
TEST(ThresholdTest, AgreesWithAPlainSlowRamp) {
  const struct {
    std::vector<int32_t> parents;
    double kappa;
  } cases[] = {
      {{-1}, 0},
      {{-1, 0, 0, 1}, 20},
      {{-1, 0, 0, 1, 1}, 2},
      {{-1, 0}, 0.5},
      // The leaf fires from 30.6, but its spikes do not reach the root.
      {{-1, 0}, 0.3},
  };
  for (const auto& [parents, kappa] : cases) {
    SCOPED_TRACE(kappa);
    const Tree tree = *Tree::FromParents(parents);
    const Threshold threshold = *FindThreshold(tree, {.kappa = kappa});
    const double onset = threshold.onset.value();
    const double offset = threshold.offset.value();
    PlainTree plain(tree, kappa);
    EXPECT_EQ(plain.Ramp(0.05 * onset, 200) + plain.Ramp(0.95 * onset, 200), 0);
    EXPECT_EQ(plain.Ramp(0.998 * onset, 300) + plain.Ramp(0.998 * onset, 300), 0);
    plain.Ramp(1.002 * onset, 1);
    for (int wait = 0; wait < 30 && plain.Ramp(1.002 * onset, 100) == 0;) ++wait;
    EXPECT_GT(plain.Ramp(1.002 * onset, 100), 1);
    plain.Ramp(1.002 * offset, 200);
    plain.Ramp(1.002 * offset, 200);
    EXPECT_GT(plain.Ramp(1.002 * offset, 100), 1);
    plain.Ramp(0.998 * offset, 20);
    plain.Ramp(0.998 * offset, 200);
    EXPECT_EQ(plain.Ramp(0.998 * offset, 100), 0);
  }
}

TEST(ThresholdTest, RestIsLostWhereTheFullJacobianSays) {
  std::mt19937 random(1);
  for (const double kappa : {0.01, 0.1, 0.5, 2.0, 7.0, 20.0, 60.0}) {
    const Tree tree = examples::RandomTree(9, random());
    const Circuit circuit = *MakeCircuit(tree, {.kappa = kappa, .current = 1});
    const double lost = internal::RestLostAt(circuit, {}, [] { return true; })->value();
    for (const double share : {0.5, 0.9, 0.99, 0.9999, 1.0001}) {
      EXPECT_EQ(GrowthAtRest(tree, kappa, share * lost) > 0, share > 1) << kappa << " " << share;
    }
  }
}

// A wrong gate, phase or frequency would excite the modes that decay too.
TEST(ThresholdTest, TheOscillationAtTheLossOfRestRepeatsItself) {
  const std::function<bool()> always = [] { return true; };
  std::mt19937 random(2);
  for (const double kappa : {0.2, 1.0, 5.0, 30.0, 1000.0}) {
    const Circuit circuit =
        *MakeCircuit(examples::RandomTree(9, random()), {.kappa = kappa, .current = 1});
    const internal::Rest rest = internal::LastStableRest(circuit, {}, always)->value();
    const internal::Oscillation oscillation =
        internal::OscillationAt(rest.current, rest, circuit, {}, always)->value();
    internal::NoiselessCircuit noiseless(circuit, {}, {}, always);
    constexpr double kAmplitudeMv = 0.002;  // Small enough to be linear.
    auto state = noiseless.Oscillating(oscillation, kAmplitudeMv, rest.current);
    for (int period = 0; period < 5; ++period) {
      ASSERT_TRUE(noiseless.Hold(state, oscillation.period_ms).ok());
      EXPECT_NEAR(state.voltage_range / (2 * kAmplitudeMv), 1, 0.01) << kappa << " " << period;
    }
  }
}

// The root of a deep tree does not feel the slow growth of the leaf's oscillation.
TEST(ThresholdTest, ADeepTreeFiresWhereItsRestIsLost) {
  const Circuit circuit = *MakeCircuit(ChainOf(12), {.kappa = 1.3, .current = 1});
  EXPECT_EQ(FindThreshold(ChainOf(12), {.kappa = 1.3})->onset,
            *internal::RestLostAt(circuit, {}, [] { return true; }));
}

// Without its shortcuts the search is still right, but simulates over 4 s. It asks whether to go on
// after each 50,000 steps of a compartment, which in a chain of ten is 0.2 s.
TEST(ThresholdTest, TheUsualSearchSimulatesUnderTwoSeconds) {
  for (const double kappa : {1, 10, 100, 1000}) {
    int asked = 0;
    ASSERT_TRUE(FindThreshold(ChainOf(10), {.kappa = kappa}, [&asked] { return ++asked; }).ok());
    EXPECT_LT(asked, 10) << kappa;
  }
}

TEST(ThresholdTest, OffsetsOfRandomTreesAgreeWithThePlainIntegrator) {
  std::mt19937 random(3);
  for (const double kappa : {0.6, 1.5, 4.0, 12.0}) {
    const Tree tree = examples::RandomTree(6, random());
    const Threshold threshold = *FindThreshold(tree, {.kappa = kappa});
    const double offset = threshold.offset.value();
    PlainTree plain(tree, kappa);
    plain.Ramp(1.1 * threshold.onset.value(), 1);
    plain.Ramp(1.005 * offset, 200);
    plain.Ramp(1.001 * offset, 100);
    EXPECT_GT(plain.Ramp(1.001 * offset, 100), 1) << kappa;
    plain.Ramp(0.999 * offset, 50);
    plain.Ramp(0.999 * offset, 100);
    EXPECT_EQ(plain.Ramp(0.999 * offset, 100), 0) << kappa;
  }
}

TEST(ThresholdTest, KeyHoldsJustWhatMatters) {
  const std::string key = *internal::ThresholdKey(Tree17(), {});
  EXPECT_EQ(*internal::ThresholdKey(examples::Shuffled(Tree17(), 1), {.current = 3, .seed = 9}),
            key);
  for (const Parameters& other :
       {Parameters{.model = Model::kGenerations}, Parameters{.kappa = 999},
        Parameters{.membrane = {.g_leak = 21}}, Parameters{.detection = {.rearm_level = -21}}}) {
    EXPECT_NE(*internal::ThresholdKey(Tree17(), other), key);
  }
  EXPECT_FALSE(internal::ThresholdKey(Tree17(), {.kappa = -1}).ok());
}

// If this fails after a deliberate change, raise kEngineVersion and pin the new values.
TEST(ThresholdTest, ResultsArePinned) {
  const Threshold threshold = *FindThreshold(Tree17(), {.kappa = 20});
  EXPECT_EQ(threshold.onset, 0x1.b84fbfe5c2f53p+5) << std::hexfloat << *threshold.onset;
  EXPECT_EQ(threshold.offset, 0x1.a58eacfe6d269p+5) << std::hexfloat << *threshold.offset;
}

TEST(ThresholdTest, StopsWhenAsked) {
  for (const int32_t nodes : {10, 5000}) {
    int asked = 0;
    EXPECT_TRUE(absl::IsCancelled(
        FindThreshold(ChainOf(nodes), {}, [&asked] { return ++asked < 3; }).status()));
    EXPECT_EQ(asked, 3);
  }
}

}  // namespace
}  // namespace heminode
