#include "server/queue/scheduler.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "heminode/status_macros.h"
#include "server/sync/locks.h"
#include "server/work/clocks.h"

namespace heminode::server {
namespace {

constexpr absl::Duration kTurn = absl::Milliseconds(50);
constexpr absl::Duration kShortestSlice = absl::Milliseconds(5);

absl::Status ServerStopping() { return absl::UnavailableError("the server is stopping"); }

}  // namespace

Scheduler::Scheduler(Store& store, const QueueOptions& options, Planner planner,
                     int64_t next_recording)
    : store_(store),
      thread_count_(options.threads),
      planner_(std::move(planner)),
      context_{store, options.checkpoint_core_s, next_recording},
      graph_(options.threads),
      admission_(options.threads, options.min_admitted_time),
      idle_threads_(options.threads) {
  for (int i = 0; i < thread_count_; ++i)
    compute_threads_.emplace_back([this] { RunComputeThread(); });
  commit_thread_ = std::thread([this] { RunCommitThread(); });
}

void Scheduler::Stop() {
  if (!commit_thread_.joinable()) return;
  {
    MutexLock lock(mutex_);
    stopping_ = true;
    work_ready_.SignalAll();
    for (const auto& [id, job] : jobs_) job->ended.SignalAll();
  }
  for (std::thread& thread : compute_threads_) thread.join();
  {
    MutexLock lock(mutex_);
    graph_.SaveAll();
    compute_threads_stopped_ = true;
    RequestCommit();
  }
  commit_thread_.join();
}

void Scheduler::Add(const JobRecord& record, JobPlan plan, const std::vector<bool>& ended) {
  const auto job = std::make_shared<ActiveJob>();
  job->record = record;
  job->units = std::make_unique<JobUnits>(
      std::move(plan.units), [this, id = record.id]() -> absl::StatusOr<JobPlan> {
        HEMINODE_ASSIGN_OR_RETURN(const std::string spec, ReadJobSpec(store_, id));
        return planner_.restore(spec);
      });
  job->size = plan.size;
  job->has_rounds = plan.has_rounds;
  job->progress = record.progress;
  job->was_resumed = !ended.empty();
  SkipEndedUnits(*job, ended);
  MutexLock lock(mutex_);
  job->owner_share = &owners_[record.owner];
  Admission::Enqueue(*job, SteadyTime());
  jobs_.emplace(record.id, job);
  EndFinishedJobs();  // A crash may have come between a job's last unit and its end.
  ReviewAdmission();
  if (job->admission.state == AdmissionState::kWaiting) job->units->Unload();
  work_ready_.Signal();
  commit_due_.Signal();
}

absl::Status Scheduler::Cancel(int64_t id) {
  MutexLock lock(mutex_);
  const auto found = jobs_.find(id);
  if (found == jobs_.end()) return absl::OkStatus();
  const std::shared_ptr<ActiveJob> job = found->second;
  graph_.Withdraw(*job);
  job->cancel_error = absl::OkStatus();
  EndFinishedJobs();
  commit_due_.Signal();
  while (!HasEnded(job->record.progress.state)) {
    if (stopping_) return ServerStopping();
    if (const absl::Status& error = job->cancel_error; !error.ok()) {
      return absl::Status(
          error.code(),
          absl::StrCat("the job has stopped, but that is not yet stored: ", error.message()));
    }
    job->ended.WaitWithTimeout(&mutex_, kRetryInterval);
  }
  return absl::OkStatus();
}

absl::StatusOr<std::optional<JobStatus>> Scheduler::Find(int64_t id, absl::Duration timeout) {
  MutexLock lock(mutex_);
  const auto found = jobs_.find(id);
  if (found == jobs_.end()) return std::nullopt;
  const std::shared_ptr<ActiveJob> job = found->second;
  if (timeout > absl::ZeroDuration()) {
    if (stopping_) return ServerStopping();
    job->ended.WaitWithTimeout(&mutex_, timeout);
  }
  JobStatus status = LiveStatus(*job, WorkGraph::OpenExpectedCoreSeconds(*job));
  if (!storage_status_.ok() && !HasEnded(status.record.progress.state)) {
    status.record.progress.error =
        absl::StrCat("paused until results can be stored: ", storage_status_.message());
    status.remaining_s.reset();
  }
  return status;
}

UserLoad Scheduler::LoadOf(const std::string& owner) const {
  MutexLock lock(mutex_);
  UserLoad load;
  for (const auto& [id, job] : jobs_) {
    if (job->record.owner != owner) continue;
    ++load.jobs;
    load.units += job->record.total_units - job->record.progress.done_units;
  }
  return load;
}

QueueStatus Scheduler::status() const {
  MutexLock lock(mutex_);
  QueueStatus status = {.threads = thread_count_,
                        .busy_threads = thread_count_ - idle_threads_,
                        .storage_error = std::string(storage_status_.message())};
  for (const auto& [id, job] : jobs_) {
    ++(job->progress.state == JobState::kQueued ? status.queued_jobs : status.running_jobs);
    status.pending_units += job->record.total_units - job->record.progress.done_units;
  }
  return status;
}

void Scheduler::RunComputeThread() {
  MutexLock lock(mutex_);
  while (!stopping_) {
    ActiveJob* job = PickJob(nullptr);
    if (job == nullptr) {
      work_ready_.Wait(&mutex_);
      continue;
    }
    // Each thread that finds work wakes one more.
    if (--idle_threads_ > 0) work_ready_.Signal();
    // The turn belongs to the owner, so that an owner with many tiny jobs still gets a whole turn.
    Share& owner = *job->owner_share;
    ++owner.threads;
    owner.last_turn = ++turns_;
    const absl::Duration deadline = SteadyTime() + kTurn;
    for (; job != nullptr; job = SteadyTime() < deadline ? PickJob(&owner) : nullptr) {
      ServeJob(*job, deadline);
      EndFinishedJobs();
    }
    --owner.threads;
    ++idle_threads_;
  }
}

ActiveJob* Scheduler::PickJob(const Share* owner) const {
  if (!MayWork()) return nullptr;
  ActiveJob* due = nullptr;
  Rank least;
  for (const auto& [id, job] : jobs_) {
    if (owner != nullptr && job->owner_share != owner) continue;
    const Rank rank = {*job->owner_share, -int64_t{job->record.priority}, job->share};
    if ((due == nullptr || rank < least) && (WorkGraph::HasWork(*job) || NeedsNextRound(*job))) {
      due = job.get();
      least = rank;
    }
  }
  return due;
}

void Scheduler::ServeJob(ActiveJob& job, absl::Duration deadline) {
  ++job.share.threads;
  job.share.last_turn = ++turns_;
  job.changed |= std::exchange(job.progress.state, JobState::kRunning) == JobState::kQueued;
  absl::Duration now = SteadyTime();
  job.progress_rate.Add(0, now);
  if (NeedsNextRound(job)) PlanNextRound(job);
  while (const std::optional<Step> step = graph_.TakeStep(job)) {
    if (idle_threads_ > 0 && WorkGraph::HasWork(job)) work_ready_.Signal();
    Perform(job, *step, std::max(deadline - now, kShortestSlice));
    if (graph_.change_bytes() >= kCommitBytes) RequestCommit();
    now = SteadyTime();
    if (now >= deadline || !MayWork()) break;
  }
  --job.share.threads;
  job.admission.last_turn_time = now;
  if (IsReadyToLeave(job)) RequestCommit();
}

void Scheduler::Perform(ActiveJob& job, const Step& step, absl::Duration time) {
  Unlock(mutex_);
  if (step.fetch_only) {
    Slice slice = step.task->computation->Fetch(store_);
    Lock(mutex_);
    graph_.EndFetch(*step.task, std::move(slice));
  } else if (step.task != nullptr) {
    std::vector<Computation*> computations = {step.task->computation.get()};
    for (const Task* task : step.company) computations.push_back(task->computation.get());
    std::vector<Slice> slices =
        Computation::Advance(computations, context_, time, step.charged_job);
    Lock(mutex_);
    for (size_t i = 0; i < slices.size(); ++i) {
      job.admission.simulated_s += slices[i].core_s;
      graph_.EndSlice(i == 0 ? *step.task : *step.company[i - 1], std::move(slices[i]));
    }
  } else {
    absl::StatusOr<WorkPtr> work = job.units->At(step.unit);
    Lock(mutex_);
    graph_.OpenUnit(job, step.unit, std::move(work));
  }
}

bool Scheduler::MayWork() const {
  return !stopping_ && storage_status_.ok() && graph_.change_bytes() < kMaxChangeBytes;
}

void Scheduler::EndFinishedJobs() {
  bool any = false;
  for (const auto& [id, job] : jobs_) {
    // The next round is planned from stored outcomes.
    if (job->has_rounds && job->changed && job->progress.done_units == job->record.total_units) {
      RequestCommit();
    }
    if (!IsReadyToEnd(*job)) continue;
    SetFinalState(*job, job->progress);
    job->changed = true;
    any = true;
  }
  if (!any) return;
  RequestCommit();
  ReviewAdmission();
}

void Scheduler::RequestCommit() {
  if (!std::exchange(commit_now_, true)) commit_due_.Signal();
}

}  // namespace heminode::server
