#ifndef HEMINODE_SURVEY_STOPPING_H_
#define HEMINODE_SURVEY_STOPPING_H_

// How long a survey's first runs are, when it stops, and how fast it grows.

#include <cstdint>
#include <span>

#include "absl/status/statusor.h"
#include "heminode/survey/survey.h"

namespace heminode::internal {

// The shortest run that wastes little. Longer ones are multiples of it.
double BaseDurationS(const SurveyGoal& goal);
// The same, or less if that many runs would pass the cap.
absl::StatusOr<double> FirstDurationS(const SurveyGoal& goal, int64_t trees);

double TotalDurationS(std::span<const SurveyedTree> trees);
bool AllHaveResults(std::span<const SurveyedTree> trees);

// The variance of a measured rate, without the extra spike that its standard error includes.
double NoiseVariance(const Firing& firing);

struct Verdict {
  StopReason stop = StopReason::kNone;
  double growth = 1;  // The next round should divide the mean's variance by this.
};

// The cap is left to the caller.
Verdict Judge(const SurveyGoal& goal, std::span<const SurveyedTree> trees, const Summary& summary);

}  // namespace heminode::internal

#endif  // HEMINODE_SURVEY_STOPPING_H_
