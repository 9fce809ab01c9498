// Runs surveys with real simulations, on ensembles whose classes can all be simulated for an exact
// answer. It fails if two standard errors of the mean cover that answer too seldom or too often.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <string>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "heminode/run/simulate.h"
#include "tests/core/survey/study.h"

namespace heminode::internal {
namespace {

struct Case {
  const char* name;
  Ensemble ensemble;
  Parameters parameters;
  double precision;
  // A server would take a census of the binary ensembles. Drawing from them tests the sample.
  bool draws;
};

std::vector<Case> Cases() {
  const Ensemble tiny = *Ensemble::Named("general-binary", 0.5, 2);
  const Ensemble binary = *Ensemble::Named("general-binary");
  const Ensemble uniform = *Ensemble::Named("uniform", 0, 3);
  return {
      {"census", tiny, {}, 0.0015, false},
      {"census-threshold", tiny, {.current = 32, .noise = 30}, 0.04, false},
      {"sample", binary, {}, 0.002, true},
      {"sample-threshold", binary, {.current = 30, .noise = 60}, 0.015, true},
      {"sample-unequal", binary, {.leaf_current = {.sd = 25}}, 0.03, true},
      {"sample-effective", uniform, {.model = Model::kEffective, .current = 25}, 0.012, true},
  };
}

// Each class gets its share of `total_s`, and noise that no survey has.
Summary ExactAnswer(const TreeClasses& classes, Parameters parameters, double total_s) {
  parameters.seed = 0;
  SummaryBuilder builder;
  for (int64_t i = 0; i < classes.count(); ++i) {
    const double duration_s = std::max(60.0, total_s * classes.Probability(i));
    builder.Add(classes.Probability(i),
                Simulate(classes.Representative(i), parameters, duration_s).value(), i);
  }
  return builder.Build();
}

bool Study(const Case& c, int seeds) {
  const Model model = c.parameters.model;
  const auto classes =
      Enumerate(c.ensemble, model == Model::kEffective ? GroupBy::kSize : GroupBy::kShape).value();
  const auto survey = c.draws ? MakeSampleSurvey(c.ensemble, model, std::nullopt, 1000)
                              : MakeCensus(classes, model);
  std::vector<Summary> summaries;
  double total_s = 0;
  double rounds = 0;
  for (uint64_t seed = 1; seed <= static_cast<uint64_t>(seeds); ++seed) {
    const auto simulate = [&](const SurveyRun& run) {
      Parameters parameters = c.parameters;
      parameters.seed = survey->NoiseSeedOf(seed, run.tree);
      return Simulate(survey->TreeOf(seed, run.tree), parameters, run.duration_s).value();
    };
    const FinishedSurvey done =
        RunSurvey(*survey, {.precision = c.precision, .seed = seed}, simulate);
    summaries.push_back(done.assessment.summary);
    total_s += done.total_s / seeds;
    rounds += static_cast<double>(done.rounds) / seeds;
  }

  // The answer's own error is a tenth of a survey's, unless the seeds are very few.
  const Summary exact = ExactAnswer(*classes, c.parameters, std::min(100, seeds) * total_s);
  Coverage mean(*exact.mean_rate_hz);
  Coverage sd(*exact.rate_sd_hz);
  Coverage variability(*exact.rate_variability);
  Coverage cv(*exact.mean_cv);
  double trees = 0;
  for (const Summary& summary : summaries) {
    mean.Add(summary.mean_rate_hz, summary.mean_rate_se_hz);
    sd.Add(summary.rate_sd_hz, summary.rate_sd_se_hz);
    variability.Add(summary.rate_variability, summary.rate_variability_se);
    cv.Add(summary.mean_cv, summary.mean_cv_se);
    trees += static_cast<double>(summary.trees) / seeds;
  }
  const double plain_trees = std::pow(*exact.rate_variability / c.precision, 2);
  const bool is_honest = mean.share() >= kLeastCoverage && mean.share() <= kMostCoverage;
  absl::PrintF("%-17s %7.3f %6.1f %6.0f %7.0f %+6.2f %6.1f %6.1f %6.1f %6.1f  %s\n", c.name,
               *exact.mean_rate_hz, rounds, trees, plain_trees, mean.bias(), 100 * mean.share(),
               100 * sd.share(), 100 * variability.share(), 100 * cv.share(),
               is_honest ? "ok" : "FAILED");
  std::fflush(stdout);
  return is_honest;
}

}  // namespace
}  // namespace heminode::internal

int main(int argc, char** argv) {
  int seeds = 1000;
  if (argc > 1 && !absl::SimpleAtoi(argv[1], &seeds)) seeds = 0;
  const std::vector<std::string> names(argv + std::min(argc, 2), argv + argc);
  const auto cases = heminode::internal::Cases();
  const auto is_case = [&cases](const std::string& name) {
    return std::ranges::any_of(cases, [&name](const auto& c) { return name == c.name; });
  };
  if (seeds < 1 || !std::ranges::all_of(names, is_case)) {
    absl::FPrintF(stderr, "Give a number of seeds, and then any of these cases:\n");
    for (const auto& c : cases) absl::FPrintF(stderr, "  %s\n", c.name);
    return 2;
  }
  absl::PrintF(
      "%d seeds. \"plain\" is the number of trees that plain sampling needs. The bias is in\n"
      "standard errors, and the last four columns are the coverage of two standard errors, in %%.\n"
      "%-17s %7s %6s %6s %7s %6s %6s %6s %6s %6s\n",
      seeds, "case", "rate_hz", "rounds", "trees", "plain", "bias", "mean", "SD", "C_r", "CV");
  bool all_honest = true;
  for (const auto& c : cases) {
    if (names.empty() || std::ranges::count(names, c.name) > 0) {
      all_honest &= heminode::internal::Study(c, seeds);
    }
  }
  return all_honest ? 0 : 1;
}
