// The part of the scheduler that carries out what Admission decides.

#include <algorithm>
#include <utility>

#include "server/queue/scheduler.h"
#include "server/work/clocks.h"

namespace heminode::server {

void Scheduler::ReviewAdmission() {
  std::vector<ActiveJob*> unfinished;
  for (const auto& [id, job] : jobs_) {
    if (!HasEnded(job->progress.state)) unfinished.push_back(job.get());
  }
  admission_.Review(unfinished, SteadyTime());
  if (std::ranges::any_of(unfinished, [](ActiveJob* job) { return IsReadyToLeave(*job); })) {
    HastenCommit();
  }
  if (idle_workers_ > 0) work_ready_.Signal();
}

bool Scheduler::IsReadyToLeave(const ActiveJob& job) {
  if (job.share.workers > 0 || job.cancelled || HasEnded(job.progress.state)) return false;
  return job.place.state == Place::State::kLeaving ||
         (job.place.state == Place::State::kFinishing && !WorkGraph::HasBegunTask(job));
}

void Scheduler::SuspendLeavingJobs() {
  // Only this thread removes jobs, so the loop's place in them stays valid without the mutex.
  for (const auto& [id, job] : jobs_) {
    if (!IsReadyToLeave(*job)) continue;
    for (Task* task : WorkGraph::TakeTasksToSave(*job)) {
      mutex_.Unlock();
      std::optional<BatchChange> change = task->computation->Save();
      mutex_.Lock();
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
