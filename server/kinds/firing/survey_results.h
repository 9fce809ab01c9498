#ifndef HEMINODE_SERVER_KINDS_FIRING_SURVEY_RESULTS_H_
#define HEMINODE_SERVER_KINDS_FIRING_SURVEY_RESULTS_H_

// The results of a job that has a mean precision.

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "heminode/survey/survey.h"
#include "server/tables/job_results.h"

namespace heminode::server {

// A point after its last complete round, or else during its first. A round's early results cannot
// be used, because the order in which units end is not random.
struct AssessedPoint {
  internal::Assessment assessment;
  // The unit and the result behind each of the assessment's weights. They belong to the point's
  // first rows.
  std::vector<int64_t> units;
  std::vector<internal::SurveyedTree> trees;
  double measured_s = 0;
  int64_t cached_trees = 0;
};

absl::StatusOr<AssessedPoint> AssessPoint(JobResults& job, int64_t point);

// See JobKind::NextRound.
absl::StatusOr<std::optional<v1::JobSpec>> NextSurveyRound(JobResults& job);

// The rows of any job. With a mean precision, they have the units and weights of AssessPoint, and
// any further rows have the weight 0. Asking for them in order is fast.
class WeightedRows {
 public:
  explicit WeightedRows(JobResults& job) : job_(job) {}

  absl::StatusOr<Row> At(int64_t index);

 private:
  JobResults& job_;
  int64_t point_ = -1;
  AssessedPoint assessed_;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_KINDS_FIRING_SURVEY_RESULTS_H_
