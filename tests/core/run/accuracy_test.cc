#include <cmath>
#include <fstream>

#include "absl/strings/str_split.h"
#include "gtest/gtest.h"
#include "heminode/run/simulate.h"
#include "tests/core/examples.h"

namespace heminode {
namespace {

// The rule that the reference values come with.
void ExpectAgreement(const Firing& ours, const Firing& reference) {
  EXPECT_NEAR(ours.rate_hz, reference.rate_hz,
              0.01 * reference.rate_hz + 3 * std::hypot(*ours.rate_se_hz, *reference.rate_se_hz));
  EXPECT_NEAR(ours.cv.value(), reference.cv.value(),
              0.01 + 3 * std::hypot(*ours.cv_se, *reference.cv_se));
}

TEST(Accuracy, MeetsEveryReferenceRow) {
  std::ifstream file(HEMINODE_TEST_DATA "/reference/firing.csv");
  std::string line;
  std::getline(file, line);
  int rows = 0;
  for (; std::getline(file, line); ++rows) {
    SCOPED_TRACE(line);
    const std::vector<std::string> parts = absl::StrSplit(line, '"');
    std::vector<int32_t> parents;
    for (const auto parent : absl::StrSplit(parts[1], ','))
      parents.push_back(std::stoi(std::string(parent)));
    std::vector<double> cells;
    for (const auto cell : absl::StrSplit(parts[2], ',', absl::SkipEmpty())) {
      cells.push_back(std::stod(std::string(cell)));
    }
    const Parameters parameters = {.kappa = cells[0], .current = cells[1], .noise = cells[2]};
    ExpectAgreement(
        Simulate(examples::TreeOf(parents), parameters, cells[3]).value(),
        {.rate_hz = cells[4], .rate_se_hz = cells[5], .cv = cells[6], .cv_se = cells[7]});
  }
  EXPECT_EQ(rows, 11);
}

// The rows of reference/links.csv. The second has the areas and links of reference/five.swc.
TEST(Accuracy, MeetsTheReferenceRowsWithUnequalLinks) {
  const Tree tree = examples::TreeOf({-1, 0, 0, 1, 1});
  ExpectAgreement(Simulate(tree, {.link_kappas = {0, 200, 5, 40, 1000}}, 160).value(),
                  {.rate_hz = 66.4375, .rate_se_hz = 0.1405, .cv = 0.1977, .cv_se = 0.0018});
  Parameters traced = {.current = 55, .node_areas = {4, 3, 2, 2, 2}, .link_kappas = {0}};
  for (const auto& [length_um, parent_diameter_um] :
       {std::pair(300, 4), {400, 4}, {100, 3}, {250, 3}}) {
    traced.link_kappas.push_back(1e7 * parent_diameter_um / (4 * 100 * length_um));
  }
  ExpectAgreement(Simulate(tree, traced, 192).value(),
                  {.rate_hz = 42.0625, .rate_se_hz = 0.1066, .cv = 0.2616, .cv_se = 0.0030});
}

TEST(Accuracy, BothMethodsGiveTheNoiselessRates) {
  for (const auto& [current, rate] :
       {std::pair{30.0, 44.0513}, {40.0, 61.6596}, {100.0, 118.5031}}) {
    const auto error = [&, current = current, rate = rate](Method method,
                                                           std::optional<double> dt_us) {
      const Parameters parameters = {
          .current = current, .noise = 0, .method = method, .dt_us = dt_us};
      return Simulate(examples::Node(), parameters, 0.2).value().rate_hz / rate - 1;
    };
    EXPECT_NEAR(error(Method::kFast, std::nullopt), 0, 1e-3);
    // The reference has six digits, and the plain scheme at 1 µs has an error of order 1e-6.
    EXPECT_NEAR(error(Method::kFast, 1), 0, 1e-5);
    EXPECT_NEAR(error(Method::kEuler, 0.25), 0, 1e-3);
  }
}

// Without its corrections, the scheme is 0.25 to 0.5% slow in each of these cases.
TEST(Accuracy, TheCorrectionsHoldForOtherMembranes) {
  for (Parameters parameters : {Parameters{.current = 50, .membrane = {.capacitance = 4}},
                                {.current = 40, .membrane = {.g_na = 1400}},
                                {.current = 40, .membrane = {.v_na = 70}},
                                {.current = 90, .membrane = {.g_leak = 25}},
                                {.current = 210, .membrane = {.v_leak = -88}},
                                {.current = 50, .membrane = {.beta_m_slope = 7}},
                                {.current = 55, .membrane = {.beta_m_slope = 13}}}) {
    parameters.noise = 0;
    const auto rate = [&](double dt_us) {
      parameters.dt_us = dt_us;
      return Simulate(examples::Node(), parameters, 0.9).value().rate_hz;
    };
    EXPECT_NEAR(rate(100) / rate(5), 1, 1.5e-3) << parameters.current;
  }
}

// The error is largest where spikes travel from node to node. It is -2% without the corrections.
TEST(Accuracy, TheUsualStepIsWithinHalfAPercentAtWeakCoupling) {
  Parameters parameters = {.kappa = 10, .current = 50};
  const Firing usual = Simulate(examples::Tree17(), parameters, 600).value();
  parameters.dt_us = 20;
  const Firing fine = Simulate(examples::Tree17(), parameters, 300).value();
  EXPECT_NEAR(usual.rate_hz, fine.rate_hz,
              0.005 * fine.rate_hz + 3 * std::hypot(*usual.rate_se_hz, *fine.rate_se_hz));
}

TEST(Accuracy, FastIsSecondOrder) {
  const auto rate = [](double dt_us) {
    // This slope takes the path in double precision, so no table's error blurs the order.
    const Parameters parameters = {
        .current = 100, .noise = 0, .membrane = {.beta_m_slope = 3.9}, .dt_us = dt_us};
    return Simulate(examples::TreeOf({-1, 0}), parameters, 0.5).value().rate_hz;
  };
  // So little is left of the second-order error that at longer steps the third order matters too.
  const double middle = rate(2);
  EXPECT_NEAR(std::log2((rate(4) - middle) / (middle - rate(1))), 2, 0.25);
}

TEST(Accuracy, FastAgreesWithEulerOnAnotherMembraneWithUnequalLeaves) {
  Parameters parameters = {.kappa = 10,
                           .leaf_current = {.values = {90, 20}},
                           .leaf_noise = {.values = {50, 600}},
                           .membrane = {.capacitance = 1.5,
                                        .g_na = 900,
                                        .v_na = 55,
                                        .g_leak = 18,
                                        .v_leak = -78,
                                        .beta_m_slope = 11},
                           .detection = {.spike_level = 0, .rearm_level = -30}};
  const Tree tree = examples::TreeOf({-1, 0, 0});
  const Firing fast = Simulate(tree, parameters, 60).value();
  parameters.method = Method::kEuler;
  parameters.dt_us = 1;
  ExpectAgreement(fast, Simulate(tree, parameters, 4).value());
}

TEST(Accuracy, CountsPeaksThatGrazeTheLevel) {
  // Counting only at the steps would lose 3% here.
  const Firing fine =
      Simulate(examples::Node(), {.current = 25, .noise = 5000, .dt_us = 5}, 240).value();
  ExpectAgreement(Simulate(examples::Node(), {.current = 25, .noise = 5000}, 240).value(), fine);
}

TEST(Accuracy, ModelsAgreeWhereTheyShould) {
  const auto rate = [](Model model, double kappa) {
    return Simulate(examples::Binary7(),
                    {.model = model, .kappa = kappa, .current = 60, .noise = 0}, 1)
        .value()
        .rate_hz;
  };
  const double effective = rate(Model::kEffective, 1);
  double last_gap = 1e9;
  for (const double kappa : {3.0, 30.0, 300.0}) {
    // They differ by rounding in single precision alone.
    EXPECT_NEAR(rate(Model::kGenerations, kappa) / rate(Model::kNetwork, kappa), 1, 1e-4);
    const double gap = std::abs(rate(Model::kNetwork, kappa) - effective);
    EXPECT_LT(gap, last_gap);
    last_gap = gap;
  }
  for (const Model model : {Model::kNetwork, Model::kGenerations}) {
    EXPECT_NEAR(rate(model, 1e9) / effective, 1, 1e-4);
  }
}

TEST(Accuracy, ShortRunsOfASlowTreeAgreeWithALongOne) {
  const Firing truth = Simulate(examples::Chain4(), {}, 9000).value();
  constexpr int kRuns = 400;
  double rates = 0;
  double rate_squares = 0;
  double cvs = 0;
  double cv_squares = 0;
  double with_cv = 0;
  double covered = 0;
  for (uint64_t seed = 2; seed < 2 + kRuns; ++seed) {
    const Firing firing = Simulate(examples::Chain4(), {.seed = seed}, 5).value();
    const double error = firing.rate_hz - truth.rate_hz;
    rates += error;
    rate_squares += error * error;
    covered += std::abs(error) <= 2 * firing.rate_se_hz.value();
    if (!firing.cv) continue;
    with_cv += 1;
    cvs += *firing.cv - *truth.cv;
    cv_squares += std::pow(*firing.cv - *truth.cv, 2);
  }
  EXPECT_NEAR(rates / kRuns, 0, 4 * std::hypot(std::sqrt(rate_squares) / kRuns, *truth.rate_se_hz));
  EXPECT_NEAR(cvs / with_cv, 0, 4 * std::hypot(std::sqrt(cv_squares) / with_cv, *truth.cv_se));
  EXPECT_NEAR(covered / kRuns, 0.95, 3 * std::sqrt(0.95 * 0.05 / kRuns));
}

}  // namespace
}  // namespace heminode
