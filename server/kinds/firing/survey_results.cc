#include "server/kinds/firing/survey_results.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "heminode/status_macros.h"
#include "server/kinds/firing/firing_work.h"
#include "server/planning/surveys.h"

namespace heminode::server {
namespace {

// The first round in which a unit of the point is unfinished or failed.
absl::StatusOr<int32_t> FirstIncompleteRound(JobResults& job, int64_t point) {
  const RoundUnits& units = *job.plan().round_units();
  int32_t first = std::numeric_limits<int32_t>::max();
  for (const int32_t unit : units.LastUnitsAt(point)) {
    HEMINODE_ASSIGN_OR_RETURN(const Outcome* outcome, job.Find(unit));
    if (outcome == nullptr || outcome->error) first = std::min(first, units[unit].round);
  }
  return first;
}

}  // namespace

absl::StatusOr<AssessedPoint> AssessPoint(JobResults& job, int64_t point) {
  const Plan& plan = job.plan();
  const RoundUnits& units = *plan.round_units();
  HEMINODE_ASSIGN_OR_RETURN(const int32_t incomplete, FirstIncompleteRound(job, point));
  AssessedPoint assessed;
  std::vector<internal::SurveyedTree>& trees = assessed.trees;
  for (int32_t unit : units.LastUnitsAt(point)) {
    while (unit >= 0 && units[unit].round >= std::max(incomplete, 1)) unit = units[unit].earlier;
    if (unit < 0) break;
    assessed.units.push_back(unit);
    trees.push_back({units[unit].run});
    HEMINODE_ASSIGN_OR_RETURN(const Outcome* outcome, job.Find(unit));
    if (outcome == nullptr || outcome->error) continue;
    const Firing firing = ToFiringOutcome(outcome->numbers).firing;
    trees.back().firing = firing;
    assessed.measured_s += firing.measured_s;
    assessed.cached_trees += outcome->cached ? 1 : 0;
  }
  HEMINODE_ASSIGN_OR_RETURN(
      assessed.assessment,
      plan.SurveyAt(point).Assess(GoalAt(plan.PointAt(point), plan.point_count()), trees));
  // The round that this assessment asks for has begun already.
  if (incomplete < plan.spec().rounds_size()) assessed.assessment.next_round.clear();
  return assessed;
}

absl::StatusOr<std::optional<v1::JobSpec>> NextSurveyRound(JobResults& job) {
  const v1::JobSpec& spec = job.plan().spec();
  std::vector<bool> was_in_last_round(job.plan().point_count());
  for (const v1::Round::Runs& runs : spec.rounds().rbegin()->runs()) {
    was_in_last_round[runs.point()] = true;
  }
  // The other points stopped earlier. They are checked once more at the end, because a new engine
  // version may have replaced their results since.
  v1::Round round;
  for (const bool in_last_round : {true, false}) {
    for (int64_t point = 0; point < job.plan().point_count(); ++point) {
      if (was_in_last_round[point] != in_last_round) continue;
      HEMINODE_ASSIGN_OR_RETURN(const AssessedPoint assessed, AssessPoint(job, point));
      AddRuns(point, assessed.assessment.next_round, round);
    }
    if (!round.runs().empty()) break;
  }
  if (round.runs().empty()) return std::nullopt;
  v1::JobSpec next = spec;
  *next.add_rounds() = std::move(round);
  return next;
}

absl::StatusOr<Row> WeightedRows::At(int64_t index) {
  const Plan& plan = job_.plan();
  Row row = plan.RowAt(index);
  if (plan.round_units() == nullptr) return row;
  if (row.point != point_) {
    HEMINODE_ASSIGN_OR_RETURN(assessed_, AssessPoint(job_, row.point));
    point_ = row.point;
  }
  if (const int64_t i = index - plan.FirstRow(point_); i < std::ssize(assessed_.units)) {
    row.unit = assessed_.units[i];
    row.probability = assessed_.assessment.weights[i];
  }
  return row;
}

}  // namespace heminode::server
