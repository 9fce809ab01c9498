#include "server/kinds/firing/summary.h"

#include "heminode/statistics/simulation_id.h"
#include "heminode/statistics/summary.h"
#include "heminode/status_macros.h"
#include "server/kinds/firing/firing_work.h"
#include "server/kinds/firing/survey_results.h"
#include "server/planning/surveys.h"

namespace heminode::server {
namespace {

void SetStatistics(const Summary& summary, v1::Summary& out) {
  out.set_trees(summary.trees);
  if (summary.mean_rate_hz) out.set_mean_rate_hz(*summary.mean_rate_hz);
  if (summary.mean_rate_se_hz) out.set_mean_rate_se_hz(*summary.mean_rate_se_hz);
  if (summary.rate_sd_hz) out.set_rate_sd_hz(*summary.rate_sd_hz);
  if (summary.rate_variability) out.set_rate_variability(*summary.rate_variability);
  if (summary.min_rate_hz) out.set_min_rate_hz(*summary.min_rate_hz);
  if (summary.max_rate_hz) out.set_max_rate_hz(*summary.max_rate_hz);
  if (summary.mean_cv) out.set_mean_cv(*summary.mean_cv);
  if (summary.rate_sd_se_hz) out.set_rate_sd_se_hz(*summary.rate_sd_se_hz);
  if (summary.rate_variability_se) out.set_rate_variability_se(*summary.rate_variability_se);
  if (summary.mean_cv_se) out.set_mean_cv_se(*summary.mean_cv_se);
  out.set_zero_rate_reason(static_cast<v1::ZeroRateReason>(summary.zero_rate_reason));
  out.set_no_cv_probability(summary.no_cv_probability);
  out.set_missing_probability(summary.missing_probability);
}

// Counts the cached and the capped trees in `out`.
absl::StatusOr<Summary> SummariseDraws(JobResults& job, int64_t point, int64_t draws,
                                       v1::Summary& out) {
  const Plan& plan = job.plan();
  const OwnTrees* own = plan.own_trees();
  SummaryBuilder builder(draws);
  WeightedRows rows(job);
  for (int64_t index = plan.FirstRow(point); index < plan.FirstRow(point + 1); ++index) {
    HEMINODE_ASSIGN_OR_RETURN(const Row row, rows.At(index));
    if (own != nullptr && own->IntactIndex(row.tree) != row.tree) continue;
    HEMINODE_ASSIGN_OR_RETURN(const Outcome* outcome, job.Find(row.unit));
    if (outcome == nullptr || outcome->error) {
      builder.AddMissing(row.probability);
      continue;
    }
    const auto [firing, capped] = ToFiringOutcome(outcome->numbers);
    builder.Add(row.probability, firing, internal::SimulationId(plan.SizeAt(row), firing));
    if (outcome->cached) out.set_cached_trees(out.cached_trees() + 1);
    if (capped) out.set_capped_trees(out.capped_trees() + 1);
  }
  return builder.Build();
}

}  // namespace

absl::StatusOr<v1::Summary> Summarise(JobResults& job, int64_t point) {
  v1::Summary out;
  *out.mutable_point() = job.plan().PointAt(point);
  if (HasMeanPrecision(job.plan().spec())) {
    HEMINODE_ASSIGN_OR_RETURN(const AssessedPoint assessed, AssessPoint(job, point));
    SetStatistics(assessed.assessment.summary, out);
    out.set_cached_trees(assessed.cached_trees);
    out.set_measured_s(assessed.measured_s);
    out.set_stop_reason(static_cast<v1::StopReason>(assessed.assessment.stop));
    return out;
  }
  HEMINODE_ASSIGN_OR_RETURN(
      const Summary summary,
      SummariseDraws(job, point, job.plan().spec().ensemble().samples(), out));
  SetStatistics(summary, out);
  return out;
}

absl::StatusOr<Summary> SummarisePopulation(JobResults& job, int64_t point) {
  v1::Summary counts;
  return SummariseDraws(job, point, job.plan().spec().collection().trees_size(), counts);
}

}  // namespace heminode::server
