#include "server/operations/jobs.h"

#include <google/protobuf/util/time_util.h>

#include <algorithm>
#include <optional>
#include <random>
#include <string>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/functional/function_ref.h"
#include "absl/strings/str_cat.h"
#include "heminode/status_macros.h"
#include "server/kinds/registry.h"
#include "server/operations/message_text.h"
#include "server/operations/omitted.h"
#include "server/operations/planner.h"
#include "server/operations/repeated_request.h"
#include "server/operations/uploads.h"
#include "server/planning/advice.h"
#include "server/planning/plan.h"
#include "server/results/estimate.h"
#include "server/store/upkeep.h"

namespace heminode::server::operations {
namespace {

constexpr size_t kMaxLabelBytes = 1000;
constexpr size_t kMaxRequestIdBytes = 200;
constexpr int32_t kMaxJobsOnPage = 500;

static_assert(static_cast<int>(JobState::kQueued) == v1::JOB_STATE_QUEUED &&
              static_cast<int>(JobState::kCancelled) == v1::JOB_STATE_CANCELLED);

google::protobuf::Timestamp ToTimestamp(absl::Time time) {
  return google::protobuf::util::TimeUtil::MicrosecondsToTimestamp(absl::ToUnixMicros(time));
}

// Leaves out the job's spec.
v1::Job ToJob(const JobStatus& status) {
  const JobRecord& record = status.record;
  v1::Job job;
  job.set_id(absl::StrCat(record.id));
  job.set_owner(MessageText(record.owner));
  job.set_label(record.label);
  job.set_priority(record.priority);
  job.set_state(static_cast<v1::JobState>(record.progress.state));
  job.set_engine_version(record.engine_version);
  job.set_error(MessageText(record.progress.error));
  *job.mutable_create_time() = ToTimestamp(record.create_time);
  if (record.progress.end_time) *job.mutable_end_time() = ToTimestamp(*record.progress.end_time);
  job.set_kind(static_cast<v1::JobKind>(record.kind));
  job.set_description(MessageText(record.description));
  for (const std::string& warning : record.warnings) job.add_warnings(MessageText(warning));
  v1::Progress& progress = *job.mutable_progress();
  progress.set_total_units(record.total_units);
  progress.set_done_units(record.progress.done_units);
  progress.set_cached_units(record.progress.cached_units);
  progress.set_failed_units(record.progress.failed_units);
  progress.set_fraction(status.fraction);
  if (status.remaining_s) progress.set_remaining_s(*status.remaining_s);
  progress.set_core_s(record.progress.core_s);
  return job;
}

// Leaves out the requested spec if the reply would be too large with it.
absl::StatusOr<v1::Job> ToJobWithSpecs(const JobStatus& status, const StoredSpecs& specs) {
  constexpr size_t kMaxBothSpecsBytes = 3'500'000;
  v1::Job job = ToJob(status);
  HEMINODE_ASSIGN_OR_RETURN(*job.mutable_spec(), ParseStoredSpec(specs.resolved));
  Abridge(job.id(), *job.mutable_spec());
  if (!specs.requested.empty() &&
      job.spec().ByteSizeLong() + specs.requested.size() <= kMaxBothSpecsBytes) {
    HEMINODE_ASSIGN_OR_RETURN(*job.mutable_requested_spec(), ParseStoredSpec(specs.requested));
    job.mutable_requested_spec()->clear_uploaded_parts();
    job.mutable_requested_spec()->clear_omitted();
  }
  return job;
}

absl::StatusOr<v1::Job> ToJobWithSpec(const Store& store, const JobStatus& status) {
  HEMINODE_ASSIGN_OR_RETURN(const StoredSpecs specs, ReadJobSpecs(store, status.record.id));
  return ToJobWithSpecs(status, specs);
}

// The trees can be large, and the resolved spec has them.
std::string SerialiseWithoutTrees(v1::JobSpec spec) {
  spec.clear_tree();
  spec.clear_collection();
  return spec.SerializeAsString();
}

absl::StatusOr<Plan> PlanRequest(Backend& backend, const Caller& caller, const v1::JobSpec& spec) {
  HEMINODE_ASSIGN_OR_RETURN(v1::JobSpec whole, ExpandSpec(backend, caller, spec));
  return CreatePlan(std::move(whole));
}

// The job that an earlier try of this request made, if `matches` accepts its specs.
std::optional<v1::Job> FindFirstTry(const Backend& backend, const Caller& caller,
                                    const v1::SubmitJobRequest& request,
                                    absl::FunctionRef<bool(const StoredSpecs&)> matches) {
  if (request.request_id().empty()) return std::nullopt;
  absl::StatusOr<JobRecord> record =
      ReadJobByRequest(backend.store, caller.name, request.request_id());
  if (!record.ok()) return std::nullopt;
  const absl::StatusOr<StoredSpecs> specs = ReadJobSpecs(backend.store, record->id);
  if (!specs.ok() || !matches(*specs)) return std::nullopt;
  absl::StatusOr<v1::Job> job = ToJobWithSpecs(backend.queue.Describe(*std::move(record)), *specs);
  return job.ok() ? std::optional(*std::move(job)) : std::nullopt;
}

// Looks in the cache before warning that a job is long, because a cached job finishes quickly.
absl::StatusOr<std::vector<std::string>> WarningsFor(const Backend& backend, const Plan& plan,
                                                     double core_s, bool recompute) {
  constexpr double kMinCoreSecondsToCheckCache = 60;
  constexpr int64_t kSampleUnits = 200;
  if (core_s > kMinCoreSecondsToCheckCache && !recompute) {
    HEMINODE_ASSIGN_OR_RETURN(const Remainder remainder,
                              EstimateRemainder(backend.store, plan, recompute, kSampleUnits));
    core_s = remainder.core_s;
  }
  return plan.Warnings(core_s, backend.queue.status().threads);
}

// Returns the job's number, if the caller may change the job. `action` is a verb for the error.
absl::StatusOr<int64_t> JobToChange(const Store& store, const Caller& caller, const std::string& id,
                                    const std::string& action) {
  HEMINODE_ASSIGN_OR_RETURN(const int64_t number, ParseJobId(id));
  HEMINODE_ASSIGN_OR_RETURN(const JobRecord job, ReadJob(store, number));
  HEMINODE_RETURN_IF_ERROR(RequireOwnerOrAdmin(caller, job.owner, "job " + id, action));
  return number;
}

// How long a watcher waits between updates. Together, watchers get at most about 200 updates a
// second. The pause is random, because updates that came in bursts would delay other calls.
absl::Duration WatchPause(int watchers) {
  thread_local std::minstd_rand random(std::random_device{}());
  const absl::Duration mean = std::max(absl::Milliseconds(200), watchers * absl::Milliseconds(5));
  return mean * std::uniform_real_distribution(0.5, 1.5)(random);
}

absl::Status CheckLength(const char* what, const std::string& text, size_t max_bytes) {
  if (text.size() <= max_bytes) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(what, " has ", text.size(), " bytes, and the limit is ", max_bytes));
}

}  // namespace

absl::StatusOr<v1::Job> SubmitJob(Backend& backend, const Caller& caller,
                                  const v1::SubmitJobRequest& request) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  HEMINODE_RETURN_IF_ERROR(CheckLength("the label", request.label(), kMaxLabelBytes));
  HEMINODE_RETURN_IF_ERROR(CheckLength("the request id", request.request_id(), kMaxRequestIdBytes));
  const absl::StatusOr<Plan> planned = PlanRequest(backend, caller, request.spec());
  if (!planned.ok()) {
    // The uploaded parts of a retry may be gone. Their ids are hashes, so equal ids mean equal
    // parts.
    const auto is_same = [&](const StoredSpecs& stored) {
      return stored.requested == request.spec().SerializeAsString();
    };
    if (auto job = FindFirstTry(backend, caller, request, is_same)) return *std::move(job);
    return planned.status();
  }
  const Plan& plan = *planned;
  const WorkPtr typical = plan.TypicalWork();
  JobRecord record = {.owner = caller.name,
                      .request_id = request.request_id(),
                      .label = request.label(),
                      .priority = request.priority(),
                      .recompute = request.recompute(),
                      .kind = plan.spec().kind(),
                      .records = typical != nullptr && typical->records(),
                      .description = plan.Description(),
                      .total_units = plan.unit_count(),
                      .expected_core_s = plan.ExpectedCoreSeconds()};
  HEMINODE_ASSIGN_OR_RETURN(
      record.warnings, WarningsFor(backend, plan, record.expected_core_s, request.recompute()));
  const StoredSpecs specs = {plan.spec().SerializeAsString(),
                             SerialiseWithoutTrees(request.spec())};
  // For a job with rounds, the queue compares only the requests, which lack the trees.
  const auto differs = [&](const StoredSpecs& stored) {
    return !DifferOnlyInChoices(stored, specs);
  };
  if (plan.round_units() != nullptr) {
    if (const auto job = FindFirstTry(backend, caller, request, differs)) {
      return absl::AlreadyExistsError(
          absl::StrCat("you used this request id for job ", job->id(), ", which has another spec"));
    }
  }
  const absl::StatusOr<JobStatus> status =
      backend.queue.Submit(std::move(record), specs, ToJobPlan(plan));
  if (status.ok()) return ToJobWithSpecs(*status, specs);
  if (absl::IsAlreadyExists(status.status())) {
    const auto is_same = [&](const StoredSpecs& stored) {
      return DifferOnlyInChoices(stored, specs);
    };
    if (auto job = FindFirstTry(backend, caller, request, is_same)) return *std::move(job);
  }
  return status.status();
}

absl::StatusOr<v1::Estimate> EstimateJob(Backend& backend, const Caller& caller,
                                         const v1::EstimateJobRequest& request) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  v1::EstimateJobRequest whole = request;
  HEMINODE_ASSIGN_OR_RETURN(*whole.mutable_spec(),
                            ExpandSpec(backend, caller, std::move(*whole.mutable_spec())));
  HEMINODE_ASSIGN_OR_RETURN(
      v1::Estimate estimate,
      server::EstimateJob(backend.store, backend.queue.status().threads, whole));
  if (!estimate.spec().rounds().empty()) estimate.add_warnings(FirstRoundWarning(estimate.spec()));
  Abridge(/*job_id=*/"", *estimate.mutable_spec());
  return estimate;
}

absl::StatusOr<v1::Job> GetJob(Backend& backend, const Caller& caller,
                               const v1::GetJobRequest& request) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  HEMINODE_ASSIGN_OR_RETURN(const int64_t id, ParseJobId(request.id()));
  HEMINODE_ASSIGN_OR_RETURN(const JobStatus status, backend.queue.Find(id));
  return ToJobWithSpec(backend.store, status);
}

absl::StatusOr<v1::ListJobsResponse> ListJobs(Backend& backend, const Caller& caller,
                                              const v1::ListJobsRequest& request) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  if (request.page_size() < 0) return absl::InvalidArgumentError("page_size must not be negative");
  const int32_t page_size =
      request.page_size() == 0 ? kMaxJobsOnPage : std::min(request.page_size(), kMaxJobsOnPage);
  JobFilter filter = {
      .owner = request.owner(), .active_only = request.active_only(), .limit = page_size + 1};
  if (!request.page_token().empty()) {
    const absl::StatusOr<int64_t> last_id = ParseJobId(request.page_token());
    if (!last_id.ok()) return absl::InvalidArgumentError("page_token is not from ListJobs");
    filter.before_id = *last_id;
  }
  HEMINODE_ASSIGN_OR_RETURN(std::vector<JobRecord> records, ReadJobs(backend.store, filter));
  v1::ListJobsResponse response;
  size_t bytes = 0;
  for (JobRecord& record : records) {
    if (response.jobs_size() == page_size || bytes >= kFullReplyBytes) {
      response.set_next_page_token(response.jobs().rbegin()->id());
      break;
    }
    v1::Job& job = *response.add_jobs() = ToJob(backend.queue.Describe(std::move(record)));
    bytes += job.ByteSizeLong();
  }
  return response;
}

absl::Status WatchJob(Backend& backend, const Caller& caller, const v1::WatchJobRequest& request,
                      ReplyStream<v1::Job> replies) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  const absl::Cleanup stop_counting = [&backend] { --backend.watchers; };
  if (++backend.watchers > backend.max_watchers) {
    return absl::ResourceExhaustedError(
        absl::StrCat("the server has reached its limit of ", backend.max_watchers, " watchers"));
  }
  HEMINODE_ASSIGN_OR_RETURN(const int64_t id, ParseJobId(request.id()));
  std::string sent;
  for (absl::Duration pause;;) {
    HEMINODE_ASSIGN_OR_RETURN(const JobStatus status, backend.queue.Find(id, pause));
    const v1::Job job = ToJob(status);
    if (std::string bytes = job.SerializeAsString(); bytes != sent) {
      HEMINODE_RETURN_IF_ERROR(replies.send(job));
      sent = std::move(bytes);
    }
    if (HasEnded(status.record.progress.state)) return absl::OkStatus();
    HEMINODE_RETURN_IF_ERROR(replies.check_connected());
    // A watch can last for days, so the token is checked again each time.
    HEMINODE_RETURN_IF_ERROR(backend.authenticator.CheckNotRevoked(caller));
    pause = WatchPause(backend.watchers);
  }
}

absl::StatusOr<v1::Job> CancelJob(Backend& backend, const Caller& caller,
                                  const v1::CancelJobRequest& request) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  HEMINODE_ASSIGN_OR_RETURN(const int64_t id,
                            JobToChange(backend.store, caller, request.id(), "cancel"));
  HEMINODE_ASSIGN_OR_RETURN(const JobStatus status, backend.queue.Cancel(id));
  return ToJobWithSpec(backend.store, status);
}

absl::StatusOr<v1::DeleteJobResponse> DeleteJob(Backend& backend, const Caller& caller,
                                                const v1::DeleteJobRequest& request) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  HEMINODE_ASSIGN_OR_RETURN(const int64_t id,
                            JobToChange(backend.store, caller, request.id(), "delete"));
  HEMINODE_RETURN_IF_ERROR(server::DeleteJob(backend.store, id));
  return v1::DeleteJobResponse();
}

}  // namespace heminode::server::operations
