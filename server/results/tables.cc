#include "server/results/tables.h"

#include <limits>
#include <string>
#include <variant>

#include "absl/hash/hash.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "heminode/statistics/summary.h"
#include "heminode/status_macros.h"
#include "server/results/sink.h"

namespace heminode::server {
namespace {

// A page ends after looking at this many rows, so that a call is short even if it finds nothing.
constexpr int64_t kRowsPerPage = 500'000;

// Where a page starts, and how many items it may hold.
struct Page {
  int64_t start = 0;
  int32_t size = std::numeric_limits<int32_t>::max();
};

absl::StatusOr<Page> ParsePage(const std::string& token, int32_t size, int64_t count) {
  Page page;
  if (size < 0) return absl::InvalidArgumentError("page_size must not be negative");
  if (size > 0) page.size = size;
  if (token.empty()) return page;
  if (!absl::SimpleAtoi(token, &page.start) || page.start < 0 || page.start >= count) {
    return absl::InvalidArgumentError("page_token is not the next_page_token of an earlier reply");
  }
  return page;
}

void SetOutcome(const Outcome& outcome, v1::TreeResult& result) {
  result.set_cached(outcome.cached);
  if (const auto* firing = std::get_if<Firing>(&outcome.value)) {
    v1::Firing& out = *result.mutable_firing();
    out.set_rate_hz(firing->rate_hz);
    if (firing->rate_se_hz) out.set_rate_se_hz(*firing->rate_se_hz);
    if (firing->cv) out.set_cv(*firing->cv);
    if (firing->cv_se) out.set_cv_se(*firing->cv_se);
    out.set_spikes(firing->spikes);
    out.set_measured_s(firing->measured_s);
    out.set_trials(firing->trials);
    out.set_capped(outcome.capped);
    out.set_zero_rate_reason(static_cast<v1::ZeroRateReason>(firing->zero_rate_reason));
  } else if (const auto* threshold = std::get_if<Threshold>(&outcome.value)) {
    v1::Threshold& out = *result.mutable_threshold();
    if (threshold->onset) out.set_onset_current_ua_per_cm2(*threshold->onset);
    if (threshold->offset) out.set_offset_current_ua_per_cm2(*threshold->offset);
    if (threshold->limit) out.set_limit_current_ua_per_cm2(*threshold->limit);
  } else {
    result.set_error(std::get<UnitFailure>(outcome.value).cause);
  }
}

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

// Tells which rows come from one simulation, and so share its noise, without remaking their keys:
// they agree in size and in every bit. Two simulations agree so only if they have hardly a spike or
// no noise, and counting those as one can only widen the error.
uint64_t SimulationId(const TreeSize& size, const Firing& firing) {
  return absl::HashOf(size.leaves, size.nodes, firing.spikes, firing.rate_hz,
                      firing.rate_se_hz.value_or(-1), firing.cv.value_or(-1));
}

absl::Status Summarise(JobResults& job, int64_t point, v1::Summary& out) {
  const Plan& plan = job.plan();
  SummaryBuilder builder(plan.spec().ensemble().samples());
  for (int64_t index = plan.FirstRow(point); index < plan.FirstRow(point + 1); ++index) {
    const Row row = plan.RowAt(index);
    HEMINODE_ASSIGN_OR_RETURN(const Outcome* outcome, job.Find(row.unit));
    const Firing* firing = outcome ? std::get_if<Firing>(&outcome->value) : nullptr;
    if (firing == nullptr) {
      builder.AddMissing(row.probability);
      continue;
    }
    builder.Add(row.probability, *firing, SimulationId(plan.SizeAt(row), *firing));
    if (outcome->cached) out.set_cached_trees(out.cached_trees() + 1);
    if (outcome->capped) out.set_capped_trees(out.capped_trees() + 1);
  }
  *out.mutable_point() = plan.PointAt(point);
  SetStatistics(builder.Build(), out);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<v1::ListResultsResponse> ListResults(JobReader& jobs,
                                                    const v1::ListResultsRequest& request) {
  HEMINODE_ASSIGN_OR_RETURN(JobResults job, jobs.Open(request.job_id()));
  const Plan& plan = job.plan();
  HEMINODE_ASSIGN_OR_RETURN(const Page page,
                            ParsePage(request.page_token(), request.page_size(), plan.row_count()));
  v1::ListResultsResponse response;
  response.set_partial(job.partial());
  size_t bytes = 0;
  int64_t last_point = -1;
  v1::Point point;
  for (int64_t index = page.start; index < plan.row_count(); ++index) {
    if (response.results_size() == page.size || bytes >= kFullReplyBytes ||
        index - page.start == kRowsPerPage) {
      response.set_next_page_token(absl::StrCat(index));
      break;
    }
    const Row row = plan.RowAt(index);
    HEMINODE_ASSIGN_OR_RETURN(const Outcome* outcome, job.Find(row.unit));
    if (outcome == nullptr) continue;
    if (std::exchange(last_point, row.point) != row.point) point = plan.PointAt(row.point);
    v1::TreeResult& result = *response.add_results();
    result.set_row(index);
    *result.mutable_tree() = plan.TreeAt(row);
    *result.mutable_point() = point;
    SetOutcome(*outcome, result);
    bytes += result.ByteSizeLong();
  }
  return response;
}

absl::StatusOr<v1::ListSummariesResponse> ListSummaries(JobReader& jobs,
                                                        const v1::ListSummariesRequest& request) {
  HEMINODE_ASSIGN_OR_RETURN(JobResults job, jobs.Open(request.job_id()));
  const Plan& plan = job.plan();
  if (plan.spec().kind() == v1::JOB_KIND_THRESHOLD) {
    return absl::FailedPreconditionError(
        absl::StrCat("job ", job.id(), " finds thresholds, so it has no rates to summarise"));
  }
  HEMINODE_ASSIGN_OR_RETURN(
      const Page page, ParsePage(request.page_token(), request.page_size(), plan.point_count()));
  v1::ListSummariesResponse response;
  response.set_partial(job.partial());
  size_t bytes = 0;
  for (int64_t point = page.start; point < plan.point_count(); ++point) {
    if (response.summaries_size() == page.size || bytes >= kFullReplyBytes ||
        plan.FirstRow(point) - plan.FirstRow(page.start) >= kRowsPerPage) {
      response.set_next_page_token(absl::StrCat(point));
      break;
    }
    v1::Summary& summary = *response.add_summaries();
    HEMINODE_RETURN_IF_ERROR(Summarise(job, point, summary));
    bytes += summary.ByteSizeLong();
  }
  return response;
}

}  // namespace heminode::server
