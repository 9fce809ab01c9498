#ifndef HEMINODE_SERVER_PLANNING_SURVEYS_H_
#define HEMINODE_SERVER_PLANNING_SURVEYS_H_

// What connects a job that has a mean precision with the core's surveys.

#include <cstdint>
#include <memory>
#include <span>

#include "absl/status/statusor.h"
#include "heminode/survey/survey.h"
#include "heminode/v1/spec.pb.h"

namespace heminode::server {

bool HasMeanPrecision(const v1::JobSpec& spec);

// `point` is one of the job's `points`.
internal::SurveyGoal GoalAt(const v1::Point& point, int64_t points);

struct EnsembleSurvey {
  std::shared_ptr<const internal::Survey> survey;
  // All the classes or, if the survey draws trees, a sample that shows which sizes occur.
  std::shared_ptr<const TreeClasses> trees;
};

// The last few surveys are kept, because each round makes the job's plan again.
absl::StatusOr<EnsembleSurvey> SurveyOfEnsemble(const v1::JobSpec& spec, const Ensemble& ensemble);

void AddRuns(int64_t point, std::span<const internal::SurveyRun> runs, v1::Round& round);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PLANNING_SURVEYS_H_
