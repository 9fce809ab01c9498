#ifndef TESTS_CORE_DEFAULTS_RANDOM_CASES_H_
#define TESTS_CORE_DEFAULTS_RANDOM_CASES_H_

// Random membranes and levels, and the rule by which their default step is judged.

#include <algorithm>
#include <cmath>
#include <string>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "heminode/defaults/node_probe.h"
#include "heminode/defaults/root_drive.h"
#include "heminode/kernel/stepper.h"
#include "heminode/run/simulate.h"
#include "heminode/run/unit.h"
#include "tests/core/examples.h"

namespace heminode::examples {

struct StepCase {
  Tree tree;
  Parameters parameters;
};

// Each constant of the membrane is standard half of the time. The current is near or above the
// threshold, so that most cases fire.
inline StepCase RandomStepCase(uint64_t seed, int index) {
  internal::Random random(internal::SeedFrom(seed, index));
  const auto between = [&](double low, double high) {
    return low + (high - low) * random.Uniform();
  };
  const auto scaled = [&](double low, double high) {
    return low * std::pow(high / low, random.Uniform());
  };
  const auto sometimes = [&](double& value, double other) {
    if (random.Uniform() < 0.5) value = other;
  };
  Parameters p = {.kappa = scaled(3, 3000), .seed = seed};
  sometimes(p.membrane.capacitance, scaled(0.2, 10));
  sometimes(p.membrane.g_na, scaled(550, 3000));
  sometimes(p.membrane.v_na, between(22, 70));
  sometimes(p.membrane.g_leak, scaled(10, 35));
  sometimes(p.membrane.v_leak, between(-90, -70));
  sometimes(p.membrane.beta_m_slope, between(7, 13));
  sometimes(p.detection.spike_level, between(-20, p.membrane.v_na));
  p.detection.rearm_level = std::min(p.detection.rearm_level, p.detection.spike_level - 20);
  sometimes(p.detection.rearm_level, between(-55, p.detection.spike_level - 15));

  const Tree tree = random.Uniform() < 0.4
                        ? Node()
                        : RandomTree(2 + static_cast<int32_t>(random.Bits() % 6), random.Bits());
  const double onset = internal::NodeProbe().Onset(p.membrane).value_or(100);
  p.current =
      (onset + between(-10, 110)) * tree.node_count() / static_cast<double>(tree.Size().leaves);
  p.noise = scaled(20, 2000);
  return {tree, p};
}

// The standard membrane, with areas over two decades and kappas over four. One case in four has a
// small root with large leaves, and one the reverse. The most driven node is near or above
// threshold.
inline StepCase RandomUnequalCase(uint64_t seed, int index) {
  internal::Random random(internal::SeedFrom(seed, index));
  const auto scaled = [&](double low, double high) {
    return low * std::pow(high / low, random.Uniform());
  };
  const Tree tree = RandomTree(2 + static_cast<int32_t>(random.Bits() % 7), random.Bits());
  Parameters p = {.current = 1, .noise = scaled(20, 2000), .seed = seed};
  for (int32_t node = 0; node < tree.node_count(); ++node) {
    p.node_areas.push_back(scaled(0.1, 10));
    p.link_kappas.push_back(scaled(1, 1e4));
  }
  if (index % 4 < 2) {
    const double root_area = index % 4 == 0 ? 0.1 : 10;
    p.node_areas[0] = root_area;
    for (const int32_t leaf : tree.Leaves()) p.node_areas[leaf] = scaled(0.5, 2) / root_area;
  }
  p.current = scaled(25, 140) / internal::DriveOf(tree, p).value().current_at_leaves;
  return {tree, p};
}

struct StepComparison {
  double step_us = 0;
  double duration_s = 0;
  Firing chosen;
  Firing reference;
  bool agrees = false;

  // Within 1%, give or take four errors. Chance alone fails one sweep of 200 in eighty.
  bool Agrees(const Firing& firing) const {
    const double se = std::hypot(firing.rate_se_hz.value(), reference.rate_se_hz.value());
    return std::abs(firing.rate_hz - reference.rate_hz) <= 0.01 * reference.rate_hz + 4 * se;
  }

  bool Agrees(StepCase test, double other_step_us) const {
    test.parameters.dt_us = other_step_us;
    const absl::StatusOr<Firing> firing = Simulate(test.tree, test.parameters, duration_s);
    return firing.ok() && Agrees(*firing);
  }

  std::string Describe(const StepCase& test) const {
    const Parameters& p = test.parameters;
    const auto& [capacitance, g_na, v_na, g_leak, v_leak, slope] = p.membrane;
    const std::string links =
        p.node_areas.empty()
            ? ""
            : absl::StrFormat(" with areas %s and kappas %s", absl::StrJoin(p.node_areas, ","),
                              absl::StrJoin(p.link_kappas, ","));
    return absl::StrFormat(
        "--parents=%s --kappa %.4g --current %.4g --noise %.4g --capacitance %.4g --g-na %.4g "
        "--v-na %.4g --g-leak %.4g --v-leak %.4g --beta-m-slope %.4g --spike-level %.4g "
        "--rearm-level %.4g%s: %g us gives %.2f +- %.2f Hz for %.2f +- %.2f",
        absl::StrJoin(test.tree.parents(), ","), p.kappa, p.current, p.noise, capacitance, g_na,
        v_na, g_leak, v_leak, slope, p.detection.spike_level, p.detection.rearm_level, links,
        step_us, chosen.rate_hz, *chosen.rate_se_hz, reference.rate_hz, *reference.rate_se_hz);
  }
};

// The reference takes a step that is 2.5 to 5 times shorter. `node_steps` bounds the cost of a run.
inline StepComparison CompareWithShorterStep(StepCase test, double node_steps) {
  const double step_us = Unit::Create(test.tree, test.parameters).value().dt_us();
  const auto affordable_s = [&](double dt_us) {
    Parameters parameters = test.parameters;
    parameters.dt_us = dt_us;
    const double cost = internal::IsVectorised(internal::SchemeOf(parameters)) ? 1 : 20;
    return std::clamp(node_steps * dt_us / 1e6 / cost / test.tree.node_count(), 1.0, 120.0);
  };
  StepComparison result = {.step_us = step_us, .duration_s = affordable_s(step_us)};
  result.chosen = Simulate(test.tree, test.parameters, result.duration_s).value();
  const double in_lanes_us = std::max(2.0, test.parameters.membrane.capacitance);
  const double shorter_us = std::clamp(in_lanes_us, step_us / 5, step_us / 2.5);
  test.parameters.dt_us = shorter_us;
  result.reference = Simulate(test.tree, test.parameters, affordable_s(shorter_us)).value();
  result.agrees = result.Agrees(result.chosen);
  return result;
}

}  // namespace heminode::examples

#endif  // TESTS_CORE_DEFAULTS_RANDOM_CASES_H_
