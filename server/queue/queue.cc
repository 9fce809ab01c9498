#include "server/queue/queue.h"

#include <spdlog/spdlog.h>

#include <utility>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "heminode/run/unit.h"
#include "heminode/status_macros.h"
#include "platform/linux.h"
#include "server/queue/loans.h"
#include "server/queue/restart.h"
#include "server/queue/scheduler.h"
#include "server/store/connection.h"
#include "server/store/outcomes.h"
#include "server/store/recordings.h"
#include "server/sync/locks.h"

namespace heminode::server {
namespace {

absl::Status FailStoredJob(Store& store, JobRecord job, const std::string& cause) {
  spdlog::warn("job {} failed: {}", job.id, absl::CHexEscape(cause));
  job.progress.state = JobState::kFailed;
  job.progress.error = cause;
  job.progress.end_time = absl::Now();
  return store.Write(Durability::kProcessDeath, [&](Connection& connection) {
    return UpdateJob(connection, job.id, job.progress);
  });
}

absl::Status Resume(Store& store, const JobRecord& job, const Planner& planner,
                    Scheduler& scheduler) {
  HEMINODE_ASSIGN_OR_RETURN(const std::string spec, ReadJobSpec(store, job.id));
  absl::StatusOr<JobPlan> plan = planner.restore(spec);
  if (plan.ok() && job.engine_version != kEngineVersion && !HasOnlyToEnd(job, *plan)) {
    plan = absl::FailedPreconditionError("it is from another engine version");
  }
  if (!plan.ok()) {
    return FailStoredJob(store, job,
                         absl::StrCat("it could not be resumed: ", plan.status().message()));
  }
  HEMINODE_ASSIGN_OR_RETURN(const std::vector<bool> ended,
                            ReadEndedUnits(store, job.id, job.total_units));
  spdlog::info("job {} resumes with {} of {} units done", job.id, job.progress.done_units,
               job.total_units);
  scheduler.Add(job, *std::move(plan), ended);
  return absl::OkStatus();
}

// A job that has rounds changes its resolved spec as it runs, so its request is compared instead.
bool IsSameRequest(const StoredSpecs& stored, const StoredSpecs& repeated, const JobPlan& plan) {
  return plan.has_rounds ? stored.requested == repeated.requested
                         : stored.resolved == repeated.resolved;
}

absl::Status CheckLoad(const UserLoad& load, const JobRecord& job, const QueueOptions& options) {
  constexpr const char* kAdvice = "; wait for some to end, or cancel them";
  if (load.jobs >= options.max_jobs_per_user) {
    return absl::ResourceExhaustedError(
        absl::StrCat("you have ", load.jobs, " unfinished jobs, and the limit for one user is ",
                     options.max_jobs_per_user, kAdvice, ", or put many points in one grid"));
  }
  if (load.units + job.total_units > options.max_units_per_user) {
    return absl::ResourceExhaustedError(
        absl::StrCat("this job has ", job.total_units, " units and you have ", load.units,
                     " queued, but the limit for one user is ", options.max_units_per_user, kAdvice,
                     ", or make the job smaller with --samples or --group-by size"));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::unique_ptr<Queue>> Queue::Start(Store& store, const QueueOptions& options,
                                                    const Planner& planner) {
  // The states of large trees must leave memory when their jobs are suspended or have ended.
  platform::ReturnLargeBlocksToSystem();
  HEMINODE_ASSIGN_OR_RETURN(const int64_t next_recording, NextRecordingId(store));
  if (const absl::Status status = RestartJobsOfOtherEngines(store, planner); !status.ok()) {
    return absl::Status(
        status.code(), absl::StrCat("cannot move the unfinished jobs to the new engine version: ",
                                    status.message(),
                                    ". No job was lost; correct this, and start the server again"));
  }
  HEMINODE_ASSIGN_OR_RETURN(const auto jobs, ReadJobs(store, {.active_only = true}));
  auto scheduler = std::make_unique<Scheduler>(store, options, planner, next_recording);
  for (auto job = jobs.rbegin(); job != jobs.rend(); ++job) {
    HEMINODE_RETURN_IF_ERROR(Resume(store, *job, planner, *scheduler));
  }
  return std::unique_ptr<Queue>(new Queue(store, options, std::move(scheduler)));
}

Queue::Queue(Store& store, const QueueOptions& options, std::unique_ptr<Scheduler> scheduler)
    : store_(store), options_(options), scheduler_(std::move(scheduler)) {}

Queue::~Queue() = default;

void Queue::Stop() { scheduler_->Stop(); }

absl::StatusOr<JobStatus> Queue::Submit(JobRecord job, const StoredSpecs& specs, JobPlan plan) {
  MutexLock lock(submit_mutex_);
  if (!job.request_id.empty()) {
    absl::StatusOr<JobRecord> earlier = ReadJobByRequest(store_, job.owner, job.request_id);
    if (earlier.ok()) {
      HEMINODE_ASSIGN_OR_RETURN(const StoredSpecs stored, ReadJobSpecs(store_, earlier->id));
      if (IsSameRequest(stored, specs, plan)) return Describe(*std::move(earlier));
      return absl::AlreadyExistsError(absl::StrCat("you used this request id for job ", earlier->id,
                                                   ", which has another spec"));
    }
    if (!absl::IsNotFound(earlier.status())) return earlier.status();
  }
  HEMINODE_RETURN_IF_ERROR(CheckLoad(scheduler_->LoadOf(job.owner), job, options_));
  job.engine_version = kEngineVersion;
  job.create_time = absl::FromUnixMicros(absl::ToUnixMicros(absl::Now()));  // As it is stored.
  const absl::StatusOr<int64_t> id = InsertJob(store_, job, specs);
  if (!id.ok()) {
    spdlog::error("a job was refused: {}", id.status().ToString());
    return absl::Status(id.status().code(),
                        absl::StrCat("the job was not accepted: ", id.status().message()));
  }
  job.id = *id;
  spdlog::info("job {} from \"{}\": {} units of \"{}\"", job.id, absl::CHexEscape(job.owner),
               job.total_units, absl::CHexEscape(job.description));
  scheduler_->Add(job, std::move(plan), {});
  return JobStatus{.record = std::move(job)};
}

absl::StatusOr<JobStatus> Queue::Cancel(int64_t id) {
  {
    // A job is in the store a moment before it is in the scheduler.
    MutexLock lock(submit_mutex_);
  }
  HEMINODE_RETURN_IF_ERROR(scheduler_->Cancel(id));
  return Find(id);
}

absl::StatusOr<ShardOrders> Queue::Exchange(int64_t id, const ShardReport& report) {
  return scheduler_->Exchange(id, report);
}

absl::StatusOr<JobStatus> Queue::Find(int64_t id, absl::Duration timeout) const {
  HEMINODE_ASSIGN_OR_RETURN(std::optional<JobStatus> status, scheduler_->Find(id, timeout));
  if (status) return *std::move(status);
  HEMINODE_ASSIGN_OR_RETURN(JobRecord record, ReadJob(store_, id));
  return StoredStatus(std::move(record));
}

JobStatus Queue::Describe(JobRecord record) const {
  if (!HasEnded(record.progress.state)) {
    absl::StatusOr<JobStatus> fresh = Find(record.id);
    if (fresh.ok()) return *std::move(fresh);
  }
  return StoredStatus(std::move(record));
}

QueueStatus Queue::status() const { return scheduler_->status(); }

}  // namespace heminode::server
