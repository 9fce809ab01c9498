#include "server/queue/work_graph.h"

#include <algorithm>
#include <functional>
#include <iterator>
#include <span>

#include "absl/time/clock.h"
#include "server/work/clocks.h"

namespace heminode::server {
namespace {

// Bounds the memory of a job whose units are all equal, and so share one ActiveUnit.
constexpr int64_t kMaxOpenUnits = 4096;
// Shards hold far more batches at once than the server's threads do.
constexpr int64_t kOpenUnitsPerLentUnit = 8;
// Storing every use of an entry would make each read a write.
constexpr absl::Duration kUseTimeResolution = absl::Hours(1);

bool CanOpenUnit(const ActiveJob& job) {
  return job.progress.done_units + job.open_units < job.record.total_units &&
         job.open_units < kMaxOpenUnits + kOpenUnitsPerLentUnit * std::ssize(job.lent_units);
}

Task* FindIdleTask(const ActiveJob& job, bool unstarted_only = false) {
  const bool started_only = job.admission.state == AdmissionState::kFinishing;
  for (const ActiveUnit* active : job.active_units) {
    for (Task* task : active->tasks) {
      if (!task->running && !(task->started_locally ? unstarted_only : started_only)) return task;
    }
  }
  return nullptr;
}

bool MayContinue(const ActiveJob& job) {
  return !job.cancelled && (job.admission.state == AdmissionState::kAdmitted ||
                            job.admission.state == AdmissionState::kFinishing);
}

bool MayStartMore(const ActiveJob& job) { return job.admission.state == AdmissionState::kAdmitted; }

ActiveUnit* FindUnitWithBatch(const ActiveJob& job) {
  const auto found = std::ranges::find_if(job.active_units,
                                          [](ActiveUnit* it) { return it->progress.HasBatch(); });
  return found == job.active_units.end() ? nullptr : *found;
}

Step OpeningStep(ActiveJob& job) {
  ++job.open_units;
  if (job.units_to_reopen.empty()) return {.unit = job.next_unit++};
  Step step = {.unit = job.units_to_reopen.back()};
  job.units_to_reopen.pop_back();
  return step;
}

// A batch counts once: for the first of the charged job's units that waited for it.
void MarkSimulated(const Task& task) {
  const ActiveJob* const charged_job = &ChargedJob(task);
  Claim* first = &task.waiters.front()->claims.front();
  for (ActiveUnit* active : task.waiters) {
    for (Claim& claim : active->claims) {
      if (claim.job == charged_job && claim.units.front() < first->units.front()) first = &claim;
    }
  }
  first->simulated = true;
}

}  // namespace

WorkGraph::WorkGraph(int threads) : threads_(threads), window_(int64_t{16} * threads) {}

bool WorkGraph::HasWork(const ActiveJob& job) {
  if (!MayContinue(job)) return false;
  return (MayStartMore(job) && (CanOpenUnit(job) || FindUnitWithBatch(job))) || FindIdleTask(job);
}

std::optional<Step> WorkGraph::TakeStep(ActiveJob& job, bool for_shard) {
  if (!MayContinue(job)) return std::nullopt;
  // Started work goes first, so that little is in memory and units end roughly in order.
  while (true) {
    if (Task* task = FindIdleTask(job, /*unstarted_only=*/for_shard)) {
      return task->sharing && !for_shard ? SharedStepFor(*task, job) : StepFor(*task);
    }
    if (!MayStartMore(job)) return std::nullopt;
    ActiveUnit* active = FindUnitWithBatch(job);
    if (active == nullptr) break;
    HandOutBatch(*active);
  }
  if (!CanOpenUnit(job)) return std::nullopt;
  return OpeningStep(job);
}

Step WorkGraph::StepFor(Task& task) {
  pools_.Remove(task);
  task.running = true;
  task.charged_job = ChargedJob(task).record.id;
  return {.task = &task,
          .charged_job = task.charged_job,
          .fetch_only = task.sharing && !task.is_missing};
}

Step WorkGraph::SharedStepFor(Task& task, ActiveJob& job) {
  if (!task.is_missing || &ChargedJob(task) != &job) return StepFor(task);
  LanePools::Company company = pools_.CompanyOf(task, job, threads_);
  if (!company.is_full && MayStartMore(job)) {
    if (Task* unknown = FindTaskToFetch(job)) return StepFor(*unknown);
    const int64_t most_open =
        UnitsToLookAhead(job.size.tree_nodes) + int64_t{task.sharing->best_lanes} * (threads_ - 1);
    if (CanOpenUnit(job) && job.open_units - std::ssize(job.lent_units) < most_open)
      return OpeningStep(job);
  }
  for (Task* other : company.tasks) StepFor(*other);
  Step step = StepFor(task);
  step.company = std::move(company.tasks);
  return step;
}

// Only the units that were opened last can be new.
Task* WorkGraph::FindTaskToFetch(ActiveJob& job) {
  for (int64_t back = std::min<int64_t>(threads_, std::ssize(job.active_units)); back > 0; --back) {
    if (back > std::ssize(job.active_units)) continue;
    ActiveUnit* active = job.active_units.end()[-back];
    if (active->tasks.empty() && active->progress.HasBatch())
      HandOutBatch(*active);  // May close it.
  }
  for (const ActiveUnit* active :
       std::span(job.active_units).last(std::min<size_t>(threads_, job.active_units.size()))) {
    for (Task* task : active->tasks) {
      if (task->sharing && !task->is_missing && !task->running) return task;
    }
  }
  return nullptr;
}

void WorkGraph::EndFetch(Task& task, Slice slice) {
  if (slice.result) return EndSlice(task, std::move(slice));
  task.is_missing = true;
  task.running = false;
  Release(task);
}

void WorkGraph::OpenUnit(ActiveJob& job, int64_t unit, absl::StatusOr<WorkPtr> work) {
  if (job.cancelled) return;
  if (!work.ok()) {
    EndUnit(job, {job.record.id, {.unit = unit, .error = std::string(work.status().message())}},
            job.record.expected_core_s / static_cast<double>(job.record.total_units));
    return;
  }
  const ActiveUnitId id = {(*work)->digest(), (*work)->extent(),
                           job.record.recompute ? job.record.id : 0};
  ActiveUnit& active =
      active_units_.try_emplace(id, ActiveUnit{id, UnitProgress(*std::move(work), window_)})
          .first->second;
  auto claim = std::ranges::find(active.claims, &job, &Claim::job);
  if (claim == active.claims.end()) {
    claim = active.claims.insert(claim, {&job});
    InsertActiveUnit(job, active, unit);
  }
  claim->units.insert(std::ranges::upper_bound(claim->units, unit), unit);
}

void WorkGraph::HandOutBatch(ActiveUnit& active) {
  const auto& [digest, extent, scope] = active.id;
  const TaskId id = {{digest, active.progress.TakeBatch()}, scope};
  const auto [entry, is_new] = tasks_.try_emplace(id);
  Task& task = entry->second;
  if (is_new) {
    task.id = id;
    task.computation = std::make_unique<Computation>(active.progress.work(), id.first, scope);
    task.expected_core_s = active.progress.work()->ExpectedCoreSeconds(id.first.batch);
    task.sharing = active.progress.work()->SharingOf(id.first.batch);
  }
  if (task.result) {
    Deliver(active, task);
  } else {
    task.waiters.push_back(&active);
    active.tasks.push_back(&task);
  }
}

void WorkGraph::EndSlice(Task& task, Slice slice) {
  Charge(task, slice);
  task.started_locally = true;
  task.progress = slice.progress;
  if (slice.change) AddChange(task, *std::move(slice.change));
  if (slice.from_cache && absl::Now() - (*slice.result)->use_time > kUseTimeResolution) {
    changes_.used_entries.push_back(task.id.first);
    change_bytes_ += sizeof(EntryKey);
  }
  if (slice.result) {
    if (!slice.from_cache && !task.waiters.empty()) MarkSimulated(task);
    task.result = std::move(slice.result);
    task.computation.reset();
    for (ActiveUnit* active : std::exchange(task.waiters, {})) {
      std::erase(active->tasks, &task);
      Deliver(*active, task);
    }
  }
  task.running = false;
  Release(task);
}

void WorkGraph::Charge(const Task& task, const Slice& slice) {
  if (slice.from_cache) return;
  changes_.totals.spent_core_s += slice.core_s;
  if (task.waiters.empty()) return;
  ChargedJob(task).progress.core_s += slice.core_s;
  if (slice.change) ChargedJob(task).changed = true;
  const absl::Duration now = SteadyTime();
  for (const ActiveUnit* active : task.waiters) {
    for (const auto& [job, units, simulated] : active->claims) {
      job->progress_rate.Add(slice.gain * task.expected_core_s * static_cast<double>(units.size()),
                             now);
    }
  }
}

void WorkGraph::Deliver(ActiveUnit& active, const Task& task) {
  UnitProgress& progress = active.progress;
  progress.Accept(task.id.first.batch, *task.result);
  if (!progress.done()) return;
  for (const auto& [job, units, simulated] : active.claims) {
    const int64_t id = job->record.id;
    for (const int64_t unit : units) {
      const bool is_simulated = simulated && unit == units.front();
      changes_.totals.saved_core_s += progress.SavedCoreSeconds(id, is_simulated);
      EndUnit(
          *job,
          {id, progress.OutcomeFor(unit, is_simulated), progress.recordings(), progress.holds()},
          progress.work()->expected_core_s());
    }
    std::erase(job->active_units, &active);
  }
  Close(active);
}

void WorkGraph::EndUnit(ActiveJob& job, UnitChange change, double expected_core_s) {
  JobProgress& progress = job.progress;
  --job.open_units;
  ++progress.done_units;
  progress.done_expected_core_s += expected_core_s;
  job.changed = true;
  if (change.outcome.error) {
    if (++progress.failed_units == 1) progress.error = *change.outcome.error;
  } else if (change.outcome.cached) {
    ++progress.cached_units;
    ++changes_.totals.hits;
  } else {
    ++changes_.totals.misses;
  }
  change_bytes_ += sizeof(change) + change.outcome.numbers.size() * sizeof(double) +
                   change.recordings.size() * (sizeof(int64_t) + sizeof(RecordingHold));
  changes_.units.push_back(std::move(change));
}

void WorkGraph::Withdraw(ActiveJob& job) {
  job.cancelled = true;
  DropClaims(job);
}

void WorkGraph::Suspend(ActiveJob& job) {
  const auto reopen = [&](const ActiveUnit* active) {
    std::ranges::copy(ClaimOn(*active, job).units, std::back_inserter(job.units_to_reopen));
  };
  std::ranges::for_each(job.active_units, reopen);
  std::ranges::for_each(job.lent_units, reopen);
  std::ranges::sort(job.units_to_reopen, std::greater());
  job.open_units = 0;
  DropClaims(job);
}

void WorkGraph::DropClaims(ActiveJob& job) {
  for (ActiveUnit* active : std::exchange(job.lent_units, {})) job.active_units.push_back(active);
  for (ActiveUnit* active : std::exchange(job.active_units, {})) {
    std::erase_if(active->claims, [&](const Claim& claim) { return claim.job == &job; });
    if (active->claims.empty()) Close(*active);
  }
}

void WorkGraph::Close(ActiveUnit& active) {
  active.tasks.insert(active.tasks.end(), active.lent_tasks.begin(), active.lent_tasks.end());
  for (Task* task : active.tasks) {
    std::erase(task->waiters, &active);
    Release(*task);
  }
  active_units_.erase(ActiveUnitId(active.id));
}

void WorkGraph::Release(Task& task) {
  if (task.running) return;
  if (task.waiters.empty()) {
    pools_.Remove(task);
    if (task.uncommitted_changes == 0) tasks_.erase(TaskId(task.id));
  } else if (task.is_missing && task.pooled_for == 0) {
    pools_.Add(task);
  }
}

bool WorkGraph::HasStartedTask(const ActiveJob& job) {
  return std::ranges::any_of(job.active_units, [](const ActiveUnit* active) {
    return std::ranges::any_of(active->tasks, &Task::started_locally);
  });
}

double WorkGraph::OpenExpectedCoreSeconds(const ActiveJob& job) {
  double total_s = 0;
  const auto add = [&](const ActiveUnit* active) {
    double done_s = active->progress.accepted_expected_core_s();
    for (const Task* task : active->tasks) done_s += task->progress * task->expected_core_s;
    for (const Task* task : active->lent_tasks) done_s += task->progress * task->expected_core_s;
    const size_t units = ClaimOn(*active, job).units.size();
    total_s +=
        std::min(done_s, active->progress.work()->expected_core_s()) * static_cast<double>(units);
  };
  std::ranges::for_each(job.active_units, add);
  std::ranges::for_each(job.lent_units, add);
  return total_s;
}

}  // namespace heminode::server
