#include "server/queue/work_graph.h"

#include <algorithm>
#include <functional>
#include <iterator>

#include "absl/time/clock.h"
#include "server/work/clocks.h"

namespace heminode::server {
namespace {

// Bounds the memory of a job whose units are all one run.
constexpr int64_t kMaxOpenUnits = 4096;
// Shards keep far more batches out at once than the server's threads do.
constexpr int64_t kOpenUnitsPerParkedRun = 8;
constexpr int64_t kLendingWindow = 100'000;
// Noting every use of an entry would make each read a write.
constexpr absl::Duration kUseTimeGrain = absl::Hours(1);

bool CanOpenUnit(const ActiveJob& job) {
  return job.progress.done_units + job.open_units < job.record.total_units &&
         job.open_units < kMaxOpenUnits + kOpenUnitsPerParkedRun * std::ssize(job.parked_runs);
}

Task* FindIdleTask(const ActiveJob& job, bool unbegun_only = false) {
  const bool begun_only = job.place.state == Place::State::kFinishing;
  for (const ActiveUnit* run : job.runs) {
    for (Task* task : run->tasks) {
      if (!task->running && !(task->begun ? unbegun_only : begun_only)) return task;
    }
  }
  return nullptr;
}

bool MayGoOn(const ActiveJob& job) {
  return !job.cancelled && (job.place.state == Place::State::kAdmitted ||
                            job.place.state == Place::State::kFinishing);
}

bool MayBeginMore(const ActiveJob& job) { return job.place.state == Place::State::kAdmitted; }

ActiveUnit* FindRunWithBatch(const ActiveJob& job) {
  const auto found =
      std::ranges::find_if(job.runs, [](ActiveUnit* it) { return it->progress.HasBatch(); });
  return found == job.runs.end() ? nullptr : *found;
}

const Claim& ClaimOn(const ActiveUnit& run, const ActiveJob& job) {
  return *std::ranges::find(run.claims, &job, &Claim::job);
}

// Workers open units side by side, and a long one must not get ahead of an earlier short one.
void InsertRun(ActiveJob& job, ActiveUnit& run, int64_t unit) {
  const auto later = std::ranges::find_if(
      job.runs, [&](const ActiveUnit* other) { return ClaimOn(*other, job).units.front() > unit; });
  job.runs.insert(later, &run);
}

ActiveJob& PayerOf(const Task& task) { return *task.waiters.front()->claims.front().job; }

// A batch counts once: for the first of its payer's units that waited for it.
void MarkSimulated(const Task& task) {
  const ActiveJob* const payer = &PayerOf(task);
  Claim* first = &task.waiters.front()->claims.front();
  for (ActiveUnit* run : task.waiters) {
    for (Claim& claim : run->claims) {
      if (claim.job == payer && claim.units.front() < first->units.front()) first = &claim;
    }
  }
  first->simulated = true;
}

}  // namespace

WorkGraph::WorkGraph(int threads) : window_(int64_t{16} * threads) {}

bool WorkGraph::HasWork(const ActiveJob& job) {
  if (!MayGoOn(job)) return false;
  return (MayBeginMore(job) && (CanOpenUnit(job) || FindRunWithBatch(job))) || FindIdleTask(job);
}

std::optional<Step> WorkGraph::TakeStep(ActiveJob& job, bool unbegun_only) {
  if (!MayGoOn(job)) return std::nullopt;
  // What has begun goes first, so that little is in memory and units end in about their order.
  while (true) {
    if (Task* task = FindIdleTask(job, unbegun_only)) {
      task->running = true;
      task->payer = PayerOf(*task).record.id;
      return Step{.task = task, .payer = task->payer};
    }
    if (!MayBeginMore(job)) return std::nullopt;
    ActiveUnit* run = FindRunWithBatch(job);
    if (run == nullptr) break;
    HandOutBatch(*run);
  }
  if (!CanOpenUnit(job)) return std::nullopt;
  ++job.open_units;
  if (job.units_to_reopen.empty()) return Step{.unit = job.next_unit++};
  const Step step = {.unit = job.units_to_reopen.back()};
  job.units_to_reopen.pop_back();
  return step;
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
  ActiveUnit& run =
      runs_.try_emplace(id, ActiveUnit{id, UnitProgress(*std::move(work), window_)}).first->second;
  auto claim = std::ranges::find(run.claims, &job, &Claim::job);
  if (claim == run.claims.end()) {
    claim = run.claims.insert(claim, {&job});
    InsertRun(job, run, unit);
  }
  claim->units.insert(std::ranges::upper_bound(claim->units, unit), unit);
}

void WorkGraph::HandOutBatch(ActiveUnit& run) {
  const auto& [digest, extent, scope] = run.id;
  const TaskId id = {{digest, run.progress.TakeBatch()}, scope};
  const auto [place, is_new] = tasks_.try_emplace(id);
  Task& task = place->second;
  if (is_new) {
    task.id = id;
    task.computation = std::make_unique<Computation>(run.progress.work(), id.first, scope);
    task.expected_core_s = run.progress.work()->ExpectedCoreSeconds(id.first.batch);
  }
  if (task.result) {
    Deliver(run, task);
  } else {
    task.waiters.push_back(&run);
    run.tasks.push_back(&task);
  }
}

void WorkGraph::EndSlice(Task& task, Slice slice) {
  Charge(task, slice);
  task.begun = true;
  task.progress = slice.progress;
  if (slice.change) AddChange(task, *std::move(slice.change));
  if (slice.from_cache && absl::Now() - (*slice.result)->use_time > kUseTimeGrain) {
    changes_.used_entries.push_back(task.id.first);
    change_bytes_ += sizeof(EntryKey);
  }
  if (slice.result) {
    if (!slice.from_cache && !task.waiters.empty()) MarkSimulated(task);
    task.result = std::move(slice.result);
    task.computation.reset();
    for (ActiveUnit* run : std::exchange(task.waiters, {})) {
      std::erase(run->tasks, &task);
      Deliver(*run, task);
    }
  }
  task.running = false;
  Release(task);
}

int64_t WorkGraph::UnitOf(const Task& task, const ActiveJob& job) {
  const auto is_claimed = [&](const ActiveUnit* run) {
    return std::ranges::count(run->claims, &job, &Claim::job) > 0;
  };
  return ClaimOn(**std::ranges::find_if(task.waiters, is_claimed), job).units.front();
}

void WorkGraph::Lend(Task& task) {
  for (ActiveUnit* run : task.waiters) {
    std::erase(run->tasks, &task);
    run->lent_tasks.insert(&task);
    run->progress.set_window(kLendingWindow);
    if (!run->tasks.empty() || run->progress.HasBatch()) continue;
    for (const Claim& claim : run->claims) {
      if (std::erase(claim.job->runs, run) > 0) claim.job->parked_runs.insert(run);
    }
  }
}

void WorkGraph::NoteProgress(Task& task, double progress) {
  if (progress <= task.progress) return;
  Charge(task, {.gain = progress - task.progress});
  task.progress = progress;
}

void WorkGraph::EndLoan(Task& task, std::optional<Slice> slice) {
  for (ActiveUnit* run : task.waiters) {
    if (run->lent_tasks.erase(&task) > 0) run->tasks.push_back(&task);
    for (const auto& [job, units, simulated] : run->claims) {
      if (job->parked_runs.erase(run) > 0) InsertRun(*job, *run, units.front());
    }
  }
  if (slice) {
    EndSlice(task, *std::move(slice));
  } else {
    task.progress = 0;
    task.running = false;
    Release(task);
  }
}

void WorkGraph::Charge(const Task& task, const Slice& slice) {
  if (slice.from_cache) return;
  changes_.totals.spent_core_s += slice.core_s;
  if (task.waiters.empty()) return;
  PayerOf(task).progress.core_s += slice.core_s;
  if (slice.change) PayerOf(task).changed = true;
  const absl::Duration now = SteadyTime();
  for (const ActiveUnit* run : task.waiters) {
    for (const auto& [job, units, simulated] : run->claims) {
      job->pace.Add(slice.gain * task.expected_core_s * static_cast<double>(units.size()), now);
    }
  }
}

void WorkGraph::Deliver(ActiveUnit& run, const Task& task) {
  UnitProgress& progress = run.progress;
  progress.Accept(task.id.first.batch, *task.result);
  if (!progress.done()) return;
  for (const auto& [job, units, simulated] : run.claims) {
    const int64_t id = job->record.id;
    for (const int64_t unit : units) {
      const bool is_simulated = simulated && unit == units.front();
      changes_.totals.saved_core_s += progress.SavedCoreSeconds(id, is_simulated);
      EndUnit(
          *job,
          {id, progress.OutcomeFor(unit, is_simulated), progress.recordings(), progress.holds()},
          progress.work()->expected_core_s());
    }
    std::erase(job->runs, &run);
  }
  Close(run);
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
  const auto reopen = [&](const ActiveUnit* run) {
    std::ranges::copy(ClaimOn(*run, job).units, std::back_inserter(job.units_to_reopen));
  };
  std::ranges::for_each(job.runs, reopen);
  std::ranges::for_each(job.parked_runs, reopen);
  std::ranges::sort(job.units_to_reopen, std::greater());
  job.open_units = 0;
  DropClaims(job);
}

void WorkGraph::DropClaims(ActiveJob& job) {
  for (ActiveUnit* run : std::exchange(job.parked_runs, {})) job.runs.push_back(run);
  for (ActiveUnit* run : std::exchange(job.runs, {})) {
    std::erase_if(run->claims, [&](const Claim& claim) { return claim.job == &job; });
    if (run->claims.empty()) Close(*run);
  }
}

void WorkGraph::Close(ActiveUnit& run) {
  run.tasks.insert(run.tasks.end(), run.lent_tasks.begin(), run.lent_tasks.end());
  for (Task* task : run.tasks) {
    std::erase(task->waiters, &run);
    Release(*task);
  }
  runs_.erase(ActiveUnitId(run.id));
}

void WorkGraph::Release(Task& task) {
  if (task.waiters.empty() && !task.running && task.uncommitted_changes == 0) {
    tasks_.erase(TaskId(task.id));
  }
}

void WorkGraph::SaveAll() {
  for (auto& [id, task] : tasks_) {
    if (task.waiters.empty() || task.running) continue;
    if (auto change = task.computation->Save()) AddChange(task, *std::move(change));
    PayerOf(task).changed = true;
  }
}

bool WorkGraph::HasBegunTask(const ActiveJob& job) {
  return std::ranges::any_of(job.runs, [](const ActiveUnit* run) {
    return std::ranges::any_of(run->tasks, &Task::begun);
  });
}

std::vector<Task*> WorkGraph::TakeTasksToSave(const ActiveJob& job) {
  const auto is_jobs_alone = [&](const ActiveUnit* run) {
    return run->claims.size() == 1 && run->claims.front().job == &job;
  };
  std::vector<Task*> taken;
  for (const ActiveUnit* run : job.runs) {
    for (Task* task : run->tasks) {
      if (!task->begun || task->running || !std::ranges::all_of(task->waiters, is_jobs_alone)) {
        continue;
      }
      task->running = true;
      taken.push_back(task);
    }
  }
  return taken;
}

void WorkGraph::EndSave(Task& task, std::optional<BatchChange> change) {
  if (change) AddChange(task, *std::move(change));
  task.running = false;
  Release(task);
}

double WorkGraph::OpenExpectedCoreSeconds(const ActiveJob& job) {
  double total_s = 0;
  const auto add = [&](const ActiveUnit* run) {
    double done_s = run->progress.accepted_expected_core_s();
    for (const Task* task : run->tasks) done_s += task->progress * task->expected_core_s;
    for (const Task* task : run->lent_tasks) done_s += task->progress * task->expected_core_s;
    const size_t units = ClaimOn(*run, job).units.size();
    total_s +=
        std::min(done_s, run->progress.work()->expected_core_s()) * static_cast<double>(units);
  };
  std::ranges::for_each(job.runs, add);
  std::ranges::for_each(job.parked_runs, add);
  return total_s;
}

void WorkGraph::AddChange(Task& task, BatchChange change) {
  ++task.uncommitted_changes;
  change_bytes_ += ByteSize(change);
  changes_.batches.push_back(std::move(change));
}

Changes WorkGraph::TakeChanges() {
  change_bytes_ = 0;
  return std::exchange(changes_, {});
}

void WorkGraph::MarkCommitted(const Changes& changes) {
  for (const BatchChange& change : changes.batches) {
    Task& task = tasks_.at({change.key, change.scope});
    --task.uncommitted_changes;
    Release(task);
  }
}

void WorkGraph::DiscardChanges(Changes& taken, absl::FunctionRef<bool(int64_t job)> is_gone) {
  // Another job may have taken a finished batch, and will link to its recording.
  absl::flat_hash_set<int64_t> wanted;
  for (const auto& [id, run] : runs_) {
    for (const RecordingHold& hold : run.progress.holds()) wanted.insert(*hold);
  }
  for (Changes* changes : {&taken, &changes_}) {
    std::erase_if(changes->jobs, [&](const auto& job) { return is_gone(job.first); });
    for (const auto& [job, outcome, recordings, holds] : changes->units) {
      if (!is_gone(job)) {
        wanted.insert(recordings.begin(), recordings.end());
      } else if (!outcome.error) {
        --(outcome.cached ? changes->totals.hits : changes->totals.misses);
      }
    }
    std::erase_if(changes->units, [&](const UnitChange& unit) { return is_gone(unit.job); });
  }
  // All of a task's changes go or none does, so its recording on disk still fits its checkpoint.
  const auto is_unwanted = [&](const BatchChange& change) {
    const Task& task = tasks_.at({change.key, change.scope});
    const int64_t recording = std::visit([](const auto& it) { return it.recording; }, change.state);
    return is_gone(task.payer) && task.waiters.empty() && !task.running &&
           !wanted.contains(recording);
  };
  Changes discarded;
  for (Changes* changes : {&taken, &changes_}) {
    for (BatchChange& change : std::exchange(changes->batches, {})) {
      if (changes == &changes_ && is_unwanted(change)) change_bytes_ -= ByteSize(change);
      (is_unwanted(change) ? discarded : *changes).batches.push_back(std::move(change));
    }
  }
  MarkCommitted(discarded);  // This frees their tasks.
}

}  // namespace heminode::server
