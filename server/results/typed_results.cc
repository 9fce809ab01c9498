#include "server/results/typed_results.h"

#include <algorithm>
#include <limits>
#include <memory>
#include <string>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "heminode/status_macros.h"
#include "server/kinds/firing/summary.h"
#include "server/kinds/firing/survey_results.h"
#include "server/kinds/registry.h"
#include "server/kinds/spikes/histogram.h"

namespace heminode::server {
namespace {

constexpr const char* kNoSpikes = "kept no spike times; submit it as a spikes job";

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

// `fault` completes the error "job 12 ..." for a job that lacks the table.
absl::StatusOr<std::unique_ptr<JobResults>> OpenWithTable(JobReader& jobs, const std::string& id,
                                                          const char* table, const char* fault) {
  HEMINODE_ASSIGN_OR_RETURN(auto job, jobs.Open(id));
  const Plan& plan = job->plan();
  if (std::ranges::count(KindOf(plan).Tables(plan.spec()), table, &Table::name) > 0) return job;
  return absl::FailedPreconditionError(absl::StrCat("job ", job->id(), " ", fault));
}

}  // namespace

absl::StatusOr<v1::ListResultsResponse> ListResults(JobReader& jobs,
                                                    const v1::ListResultsRequest& request) {
  HEMINODE_ASSIGN_OR_RETURN(const auto job, jobs.Open(request.job_id()));
  const Plan& plan = job->plan();
  HEMINODE_ASSIGN_OR_RETURN(const Page page,
                            ParsePage(request.page_token(), request.page_size(), plan.row_count()));
  v1::ListResultsResponse response;
  response.set_partial(job->partial());
  size_t bytes = 0;
  const JobKind& kind = KindOf(plan);
  int64_t last_point = -1;
  v1::Point point;
  WeightedRows rows(*job);
  for (int64_t index = page.start; index < plan.row_count(); ++index) {
    if (response.results_size() == page.size || bytes >= kFullReplyBytes ||
        index - page.start == kRowsPerPage) {
      response.set_next_page_token(absl::StrCat(index));
      break;
    }
    HEMINODE_ASSIGN_OR_RETURN(const Row row, rows.At(index));
    HEMINODE_ASSIGN_OR_RETURN(const Outcome* outcome, job->Find(row.unit));
    if (outcome == nullptr) continue;
    if (std::exchange(last_point, row.point) != row.point) point = plan.PointAt(row.point);
    v1::TreeResult& result = *response.add_results();
    result.set_row(index);
    *result.mutable_tree() = plan.TreeAt(row);
    *result.mutable_point() = point;
    result.set_cached(outcome->cached);
    if (outcome->error) {
      result.set_error(*outcome->error);
    } else {
      kind.FillTreeResult(outcome->numbers, result);
    }
    bytes += result.ByteSizeLong();
  }
  return response;
}

absl::StatusOr<v1::ListSummariesResponse> ListSummaries(JobReader& jobs,
                                                        const v1::ListSummariesRequest& request) {
  HEMINODE_ASSIGN_OR_RETURN(const auto job, OpenWithTable(jobs, request.job_id(), "summary",
                                                          "has no rates to summarise"));
  const Plan& plan = job->plan();
  HEMINODE_ASSIGN_OR_RETURN(
      const Page page, ParsePage(request.page_token(), request.page_size(), plan.point_count()));
  v1::ListSummariesResponse response;
  response.set_partial(job->partial());
  size_t bytes = 0;
  for (int64_t point = page.start; point < plan.point_count(); ++point) {
    if (response.summaries_size() == page.size || bytes >= kFullReplyBytes ||
        plan.FirstRow(point) - plan.FirstRow(page.start) >= kRowsPerPage) {
      response.set_next_page_token(absl::StrCat(point));
      break;
    }
    v1::Summary& summary = *response.add_summaries();
    HEMINODE_ASSIGN_OR_RETURN(summary, Summarise(*job, point));
    bytes += summary.ByteSizeLong();
  }
  return response;
}

absl::Status StreamSpikes(JobReader& jobs, const v1::StreamSpikesRequest& request,
                          Sink<v1::SpikeChunk> sink) {
  HEMINODE_ASSIGN_OR_RETURN(const auto job,
                            OpenWithTable(jobs, request.job_id(), "spikes", kNoSpikes));
  v1::SpikeChunk chunk;
  return job->VisitFinishedRows([&](int64_t index, const Row& row) {
    chunk.set_row(index);
    return job->VisitSpikes(row.unit, [&](const StoredSpikes& spikes) {
      chunk.set_trial(spikes.trial);
      chunk.set_trial_duration_ms(spikes.trial_duration_ms);
      chunk.mutable_times_ms()->Assign(spikes.times_ms.begin(), spikes.times_ms.end());
      return sink(chunk);
    });
  });
}

absl::Status StreamHistograms(JobReader& jobs, const v1::StreamHistogramsRequest& request,
                              Sink<v1::Histogram> sink) {
  HEMINODE_ASSIGN_OR_RETURN(const auto job,
                            OpenWithTable(jobs, request.job_id(), "histogram", kNoSpikes));
  HEMINODE_ASSIGN_OR_RETURN(const internal::IntervalHistogram empty, EmptyHistogram(request));
  return job->VisitFinishedRows([&](int64_t index, const Row& row) {
    internal::IntervalHistogram histogram = empty;
    HEMINODE_RETURN_IF_ERROR(AddIntervals(*job, row.unit, histogram));
    const std::vector<double> density = histogram.DensityPerMs();
    v1::Histogram message;
    message.set_row(index);
    message.set_bin_width_ms(histogram.bin_width_ms());
    message.mutable_counts()->Add(histogram.counts().begin(), histogram.counts().end());
    message.mutable_density_per_ms()->Add(density.begin(), density.end());
    message.set_overflow_count(histogram.overflow_count());
    return sink(message);
  });
}

absl::Status StreamTrace(JobReader& jobs, const v1::StreamTraceRequest& request,
                         Sink<v1::TraceChunk> sink) {
  HEMINODE_ASSIGN_OR_RETURN(
      const auto job,
      OpenWithTable(jobs, request.job_id(), "trace", "kept no voltages; submit it as a trace job"));
  const v1::TraceOptions& trace = job->plan().spec().trace();
  v1::TraceChunk chunk;
  chunk.set_interval_ms(trace.interval_ms());
  *chunk.mutable_nodes() = trace.nodes();
  return job->VisitFinishedRows([&](int64_t index, const Row& row) {
    chunk.set_row(index);
    int64_t samples = 0;
    return job->VisitVoltages(row.unit, [&](std::span<const float> voltages) {
      chunk.set_first_sample(samples);
      chunk.mutable_voltages_mv()->Assign(voltages.begin(), voltages.end());
      samples += std::ssize(voltages) / trace.nodes_size();
      return sink(chunk);
    });
  });
}

}  // namespace heminode::server
