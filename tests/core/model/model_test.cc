#include <cmath>
#include <limits>
#include <set>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "heminode/numerics/portable_math.h"
#include "heminode/run/unit.h"
#include "tests/core/examples.h"

namespace heminode {
namespace {

using examples::Binary7;
using examples::TreeOf;
using testing::HasSubstr;

std::string KeyOf(const Tree& tree, const Parameters& parameters) {
  return Unit::Create(tree, parameters).value().Key();
}

TEST(PortableMath, MatchesTheCLibrary) {
  internal::Random random(1);
  for (int i = 0; i < 20000; ++i) {
    const double x = random.Gaussian() * std::pow(10.0, 8 * random.Uniform() - 6);
    EXPECT_NEAR(internal::Exp(x) / std::exp(x), 1, 1e-15) << x;
    EXPECT_NEAR(internal::Expm1(x) / std::expm1(x), 1, 1e-15) << x;
    EXPECT_NEAR(internal::Log(std::abs(x)) / std::log(std::abs(x)), 1, 1e-15) << x;
  }
}

TEST(Membrane, RestsWhereThePaperDoes) {
  const double v = RestingVoltage({});
  EXPECT_NEAR(v, -77.8036, 5e-5);
  EXPECT_NEAR(ActivationRates({}, v).Steady(), 0.08297, 5e-6);
  EXPECT_NEAR(InactivationRates(v).Steady(), 0.54703, 5e-6);
}

TEST(Membrane, RatesAreSmoothThroughZeroOverZero) {
  for (const double offset : {0.0, 1e-13, -1e-13}) {
    EXPECT_NEAR(ActivationRates({}, -20.4 + offset).alpha, 1.314 * 10.3, 1e-11);
    EXPECT_NEAR(ActivationRates({}, -25.7 + offset).beta, 0.0608 * 9.16, 1e-11);
    EXPECT_NEAR(InactivationRates(-114 + offset).alpha, 0.068 * 11, 1e-11);
  }
}

TEST(Circuit, ReducedModelsSumNodesAndInputs) {
  const Tree tree = TreeOf({-1, 0, 0, 1, 1});
  Parameters parameters = {.model = Model::kGenerations, .kappa = 7, .noise = 10};
  parameters.leaf_current.values = {1, 20, 300};
  const std::vector<Compartment> chain = MakeCircuit(tree, parameters).value().compartments;
  EXPECT_THAT(chain, testing::ElementsAre(testing::FieldsAre(-1, 1, 0, 0, 0),
                                          testing::FieldsAre(0, 2, 14, 1, 10),
                                          testing::FieldsAre(1, 2, 14, 320, 20)));
  parameters.model = Model::kEffective;
  EXPECT_THAT(MakeCircuit(tree, parameters).value().compartments,
              testing::ElementsAre(testing::FieldsAre(-1, 5, 0, 321, 30)));
}

TEST(Circuit, DrawnInputsHaveTheirMeanAndSd) {
  constexpr int kLeaves = 4000;
  std::vector<int32_t> star(kLeaves + 1, 0);
  star[0] = -1;
  for (const auto family :
       {LeafDistribution::kNormal, LeafDistribution::kUniform, LeafDistribution::kLognormal}) {
    const Parameters parameters = {.current = 40,
                                   .leaf_current = {.sd = 8, .distribution = family}};
    const Circuit circuit = MakeCircuit(TreeOf(star), parameters).value();
    double sum = 0;
    double squares = 0;
    for (int leaf = 1; leaf <= kLeaves; ++leaf) {
      sum += circuit.compartments[leaf].current;
      squares += std::pow(circuit.compartments[leaf].current - 40, 2);
    }
    EXPECT_NEAR(sum / kLeaves, 40, 5 * 8 / std::sqrt(kLeaves));
    // The largest kurtosis of the three is the lognormal's, 3.7.
    EXPECT_NEAR(squares / kLeaves, 64, 5 * 64 * std::sqrt(2.7 / kLeaves));
  }
}

TEST(UnitKey, IgnoresNumberingWithAnyInputs) {
  for (uint64_t seed = 0; seed < 60; ++seed) {
    const Tree tree = examples::RandomTree(2 + static_cast<int32_t>(seed % 20), seed);
    const std::vector<int32_t> numbers = examples::RandomNumbering(tree.node_count(), seed);
    const Tree other = examples::Renumbered(tree, numbers);
    Parameters parameters = {.model = static_cast<Model>(seed % 3)};
    EXPECT_EQ(KeyOf(tree, parameters), KeyOf(other, parameters));

    Parameters drawn = parameters;
    drawn.leaf_current.sd = 3;
    drawn.leaf_noise.sd = 100;
    EXPECT_EQ(KeyOf(tree, drawn), KeyOf(other, drawn));

    std::vector<double> current_of_new_number(numbers.size());
    for (const int32_t leaf : tree.Leaves()) {
      parameters.leaf_current.values.push_back(0.1 * (leaf % 3));
      current_of_new_number[numbers[leaf]] = parameters.leaf_current.values.back();
    }
    Parameters moved = {.model = parameters.model};
    for (const int32_t leaf : other.Leaves()) {
      moved.leaf_current.values.push_back(current_of_new_number[leaf]);
    }
    EXPECT_EQ(KeyOf(tree, parameters), KeyOf(other, moved));
  }
}

TEST(UnitKey, DependsOnJustWhatTheModelDoes) {
  const Tree one = TreeOf({-1, 0, 0, 1, 2, 2, 5});
  const Tree same_tuple = TreeOf({-1, 0, 0, 1, 1, 2, 5});
  const Tree same_size = TreeOf({-1, 0, 0, 0, 1, 2, 3});
  EXPECT_NE(KeyOf(one, {}), KeyOf(same_tuple, {}));
  const Parameters generations = {.model = Model::kGenerations};
  EXPECT_EQ(KeyOf(one, generations), KeyOf(same_tuple, generations));
  EXPECT_NE(KeyOf(one, generations), KeyOf(same_size, generations));
  EXPECT_EQ(KeyOf(one, {.model = Model::kEffective, .kappa = 1}),
            KeyOf(same_size, {.model = Model::kEffective, .kappa = 2}));
  EXPECT_EQ(KeyOf(one, {.current = 0.0}), KeyOf(one, {.current = -0.0}));
  EXPECT_EQ(KeyOf(one, {}), KeyOf(one, {.dt_us = DefaultStepUs(Method::kFast)}));
}

std::vector<double*> NumbersOf(Parameters& p) {
  return {&p.kappa,
          &p.current,
          &p.noise,
          &p.leaf_current.sd,
          &p.leaf_noise.sd,
          &p.membrane.capacitance,
          &p.membrane.g_na,
          &p.membrane.v_na,
          &p.membrane.g_leak,
          &p.membrane.v_leak,
          &p.membrane.beta_m_slope,
          &p.detection.spike_level,
          &p.detection.rearm_level,
          &p.dt_us.emplace(DefaultStepUs(p.method)),
          &p.discard_ms};
}

TEST(UnitKey, HoldsEveryParameter) {
  std::set<std::string> keys = {KeyOf(Binary7(), {})};
  Parameters parameters;
  for (double* number : NumbersOf(parameters)) {
    *number += 0.5;
    EXPECT_TRUE(keys.insert(KeyOf(Binary7(), parameters)).second);
  }
  for (const Parameters& other : {Parameters{.seed = 2}, Parameters{.single_trial = true},
                                  Parameters{.dt_us = 0.1}, Parameters{.method = Method::kEuler}}) {
    EXPECT_TRUE(keys.insert(KeyOf(Binary7(), other)).second);
  }
  parameters.leaf_seed = 2;
  EXPECT_TRUE(keys.insert(KeyOf(Binary7(), parameters)).second);
}

TEST(Parameters, RefusesWhatIsNotFinite) {
  Parameters parameters;
  for (double* number : NumbersOf(parameters)) {
    for (const double bad : {std::nan(""), std::numeric_limits<double>::infinity(), -1e300}) {
      const double good = std::exchange(*number, bad);
      EXPECT_THAT(Validate(parameters).message(), HasSubstr("must be from"));
      *number = good;
    }
  }
  EXPECT_THAT(Validate({.detection = {.spike_level = -30}}).message(), HasSubstr("rearm_level"));
  EXPECT_THAT(MakeCircuit(Binary7(), {.leaf_current = {.values = {1, 2}}}).status().message(),
              HasSubstr("has 4 leaves, but 2 values"));
  EXPECT_THAT(MakeCircuit(Binary7(), {.noise = 1, .leaf_noise = {.sd = 1e4}}).status().message(),
              HasSubstr("cannot be negative"));
}

}  // namespace
}  // namespace heminode
