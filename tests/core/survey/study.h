#ifndef HEMINODE_TESTS_CORE_SURVEY_STUDY_H_
#define HEMINODE_TESTS_CORE_SURVEY_STUDY_H_

// Runs surveys without a server, and compares their results with a known answer.

#include <cmath>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "heminode/survey/survey.h"

namespace heminode::internal {

struct FinishedSurvey {
  std::vector<SurveyedTree> trees;
  Assessment assessment;
  int rounds = 0;
  double total_s = 0;
};

inline FinishedSurvey RunSurvey(const Survey& survey, const SurveyGoal& goal,
                                const std::function<Firing(const SurveyRun&)>& measure) {
  FinishedSurvey done;
  std::map<int64_t, size_t> places;
  for (auto runs = survey.FirstRound(goal).value(); !runs.empty();
       runs = done.assessment.next_round) {
    for (const SurveyRun& run : runs) {
      const auto [found, is_new] = places.try_emplace(run.tree, done.trees.size());
      if (is_new) done.trees.emplace_back();
      done.total_s += run.duration_s - done.trees[found->second].run.duration_s;
      done.trees[found->second] = {run, measure(run)};
    }
    done.assessment = survey.Assess(goal, done.trees).value();
    ++done.rounds;
  }
  return done;
}

// How the estimates of one statistic lie about its true value.
class Coverage {
 public:
  explicit Coverage(double truth) : truth_(truth) {}

  // An estimate without an error counts as a miss.
  void Add(std::optional<double> estimate, std::optional<double> se) {
    ++count_;
    if (!estimate || !se) return;
    covered_ += std::abs(*estimate - truth_) <= 2 * *se ? 1 : 0;
    errors_ += *estimate - truth_;
    variances_ += *se * *se;
  }

  // The share of the intervals of two standard errors that hold the true value.
  double share() const { return covered_ / count_; }
  // The mean error, in units of the typical standard error.
  double bias() const { return errors_ / std::sqrt(count_ * variances_); }

 private:
  double truth_;
  double count_ = 0;
  double covered_ = 0;
  double errors_ = 0;
  double variances_ = 0;
};

// Two standard errors should cover 95.4%. With 1,000 seeds, chance moves that by 0.7%.
inline constexpr double kLeastCoverage = 0.92;
inline constexpr double kMostCoverage = 0.98;

}  // namespace heminode::internal

#endif  // HEMINODE_TESTS_CORE_SURVEY_STUDY_H_
