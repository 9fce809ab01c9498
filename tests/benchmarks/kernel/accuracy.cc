// The error of the default step, against 5 µs, whose own error is negligible.
// Usage: kernel_accuracy [SCALE], where SCALE multiplies every duration.

#include <cmath>
#include <cstdio>
#include <string>

#include "heminode/run/simulate.h"
#include "heminode/run/unit.h"
#include "tests/core/examples.h"

namespace heminode {
namespace {

struct Case {
  const char* name;
  Tree tree;
  Parameters parameters;
  double duration_s;
};

// Returns whether the rate is within 0.5% and the CV within 0.01, give or take three errors.
bool Compare(Case test, double scale) {
  const double step_us = Unit::Create(test.tree, test.parameters).value().dt_us();
  const Firing usual = Simulate(test.tree, test.parameters, 5 * scale * test.duration_s).value();
  test.parameters.dt_us = 5;
  const Firing fine = Simulate(test.tree, test.parameters, scale * test.duration_s).value();
  const double error = usual.rate_hz / fine.rate_hz - 1;
  const double se = std::hypot(*usual.rate_se_hz, *fine.rate_se_hz) / fine.rate_hz;
  const double cv_error = usual.cv.value() - fine.cv.value();
  std::printf("| %s | %g | %g | %g | %g | %.1f | %+.2f ± %.2f | %+.3f |\n", test.name,
              test.parameters.kappa, test.parameters.current, test.parameters.noise, step_us,
              fine.rate_hz, 100 * error, 100 * se, cv_error);
  std::fflush(stdout);
  return std::abs(error) < 0.005 + 3 * se &&
         std::abs(cv_error) < 0.01 + 3 * std::hypot(*usual.cv_se, *fine.cv_se);
}

bool CompareAll(double scale) {
  const Tree node = examples::Node();
  const Tree binary7 = examples::Binary7();
  const Tree tree17 = examples::Tree17();
  const Case cases[] = {
      {"node", node, {.current = 30, .noise = 0}, 1},
      {"node", node, {.current = 100, .noise = 0}, 1},
      {"node", node, {.current = 10, .noise = 30}, 36000},
      {"node", node, {.current = 20, .noise = 30}, 12000},
      {"node", node, {.current = 100, .noise = 1500}, 2400},
      {"node", node, {.current = 150, .noise = 500}, 2400},
      {"node", node, {.current = 25, .noise = 5000}, 2400},
      {"chain4", examples::Chain4(), {.kappa = 1, .current = 100, .noise = 1500}, 1200},
      {"binary7", binary7, {.kappa = 1500, .current = 100, .noise = 1500}, 600},
      {"tree17", tree17, {.kappa = 1, .current = 50}, 240},
      {"tree17", tree17, {.kappa = 3, .current = 50}, 240},
      {"tree17", tree17, {.kappa = 20, .current = 50}, 600},
      {"tree17", tree17, {.kappa = 1000, .current = 50}, 3000},
      {"tree17", tree17, {.kappa = 1e5, .current = 70}, 600},
      // The scheme's one fitted number comes from the standard membrane. These are others.
      {"binary7, C = 4", binary7, {.kappa = 8, .current = 50, .membrane = {.capacitance = 4}}, 480},
      {"binary7, gNa = 1300",
       binary7,
       {.kappa = 8, .current = 40, .membrane = {.g_na = 1300}},
       480},
      {"binary7, VNa = 70", binary7, {.kappa = 8, .current = 40, .membrane = {.v_na = 70}}, 480},
      {"binary7, gL = 24", binary7, {.kappa = 8, .current = 70, .membrane = {.g_leak = 24}}, 480},
      {"binary7, β_m slope 13",
       binary7,
       {.kappa = 8, .current = 55, .membrane = {.beta_m_slope = 13}},
       480},
  };
  std::printf(
      "| Tree | κ | J | S | Step (µs) | Rate (Hz) | Error in rate (%%) | Error in CV "
      "|\n|---|---|---|---|---|---|---|---|\n");
  bool agrees = true;
  for (const Case& test : cases) agrees &= Compare(test, scale);
  return agrees;
}

}  // namespace
}  // namespace heminode

int main(int argc, char** argv) {
  return heminode::CompareAll(argc > 1 ? std::stod(argv[1]) : 1) ? 0 : 1;
}
