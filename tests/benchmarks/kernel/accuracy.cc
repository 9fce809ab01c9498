// The error of the default step, against a step a tenth as long, whose error is a hundredth.

#include <cmath>
#include <cstdio>

#include "heminode/run/simulate.h"
#include "tests/core/examples.h"

namespace heminode {
namespace {

struct Case {
  const char* name;
  Tree tree;
  Parameters parameters;
  double duration_s;
};

// Returns whether the rate is within 1% and the CV within 0.01, give or take three errors.
bool Compare(Case test) {
  const Firing usual = Simulate(test.tree, test.parameters, 4 * test.duration_s).value();
  test.parameters.dt_us = DefaultStepUs(Method::kFast) / 10;
  const Firing fine = Simulate(test.tree, test.parameters, test.duration_s).value();
  const double error = usual.rate_hz / fine.rate_hz - 1;
  const double se = std::hypot(*usual.rate_se_hz, *fine.rate_se_hz) / fine.rate_hz;
  const double cv_error = usual.cv.value() - fine.cv.value();
  std::printf("| %s | %g | %g | %g | %.1f | %+.2f ± %.2f | %+.3f |\n", test.name,
              test.parameters.kappa, test.parameters.current, test.parameters.noise, fine.rate_hz,
              100 * error, 100 * se, cv_error);
  std::fflush(stdout);
  return std::abs(error) < 0.01 + 3 * se &&
         std::abs(cv_error) < 0.01 + 3 * std::hypot(*usual.cv_se, *fine.cv_se);
}

bool CompareAll() {
  const Tree node = examples::Node();
  const Tree tree17 = examples::Tree17();
  const Case cases[] = {
      {"node", node, {.current = 30, .noise = 0}, 1},
      {"node", node, {.current = 10, .noise = 30}, 18000},
      {"node", node, {.current = 20, .noise = 30}, 3000},
      {"node", node, {.current = 100, .noise = 1500}, 600},
      {"node", node, {.current = 150, .noise = 500}, 600},
      {"node", node, {.current = 25, .noise = 5000}, 600},
      {"chain4", examples::Chain4(), {.kappa = 1, .current = 100, .noise = 1500}, 300},
      {"binary7", examples::Binary7(), {.kappa = 1500, .current = 100, .noise = 1500}, 120},
      {"tree17", tree17, {.kappa = 1, .current = 50}, 60},
      {"tree17", tree17, {.kappa = 20, .current = 50}, 60},
      {"tree17", tree17, {.kappa = 1000, .current = 50}, 1200},
      {"tree17", tree17, {.kappa = 1e5, .current = 70}, 60},
  };
  std::printf(
      "| Tree | κ | J | S | Rate (Hz) | Error in rate (%%) | Error in CV "
      "|\n|---|---|---|---|---|---|---|\n");
  bool agrees = true;
  for (const Case& test : cases) agrees &= Compare(test);
  return agrees;
}

}  // namespace
}  // namespace heminode

int main() { return heminode::CompareAll() ? 0 : 1; }
