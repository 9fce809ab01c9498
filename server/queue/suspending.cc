// The part of the scheduler that carries out what Admission decides.

#include <algorithm>
#include <utility>

#include "server/queue/scheduler.h"
#include "server/sync/locks.h"
#include "server/work/clocks.h"

namespace heminode::server {

void Scheduler::ReviewAdmission() {
  std::vector<ActiveJob*> unfinished;
  for (const auto& [id, job] : jobs_) {
    if (!HasEnded(job->progress.state)) unfinished.push_back(job.get());
  }
  admission_.Review(unfinished, SteadyTime());
  if (std::ranges::any_of(unfinished, [](ActiveJob* job) { return IsReadyToLeave(*job); })) {
    RequestCommit();
  }
  if (idle_threads_ > 0) work_ready_.Signal();
}

bool Scheduler::IsReadyToLeave(const ActiveJob& job) {
  if (job.share.threads > 0 || job.cancelled || HasEnded(job.progress.state)) return false;
  return job.admission.state == AdmissionState::kLeaving ||
         (job.admission.state == AdmissionState::kFinishing && !WorkGraph::HasStartedTask(job));
}

void Scheduler::SuspendLeavingJobs() {
  // Only this thread removes jobs, so the loop's iterator stays valid without the mutex.
  for (const auto& [id, job] : jobs_) {
    if (!IsReadyToLeave(*job)) continue;
    for (Task* task : WorkGraph::TakeTasksToSave(*job)) {
      Unlock(mutex_);
      std::optional<BatchChange> change = task->computation->Save();
      Lock(mutex_);
      graph_.EndSave(*task, std::move(change));
    }
    if (!IsReadyToLeave(*job)) continue;  // A shard or a cancel came meanwhile.
    graph_.Suspend(*job);
    job->units->Unload();
    job->changed = true;
    Admission::Enqueue(*job, SteadyTime());
  }
}

}  // namespace heminode::server
