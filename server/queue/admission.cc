#include "server/queue/admission.h"

#include <algorithm>
#include <functional>
#include <tuple>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "server/queue/active_job.h"

namespace heminode::server {
namespace {

// Up to these sizes, a batch and a plan each take about a megabyte at most.
constexpr int64_t kMaxNodesInSmallJob = 1000;
constexpr int64_t kMaxPlanBytesInSmallJob = 1 << 20;
constexpr double kMaxCoreSecondsInBriefJob = 2;
constexpr int kMinSlotsForSmallJobs = 32;

// One owner's jobs in one pool.
struct OwnerJobs {
  std::vector<ActiveJob*> admitted;
  std::vector<ActiveJob*> waiting;  // The next to be admitted is last.
};

// Brief jobs are admitted shortest first, and the others in the order in which they began to wait.
auto WaitingOrder(const ActiveJob& job) {
  return std::tuple(job.admission.pool.brief ? job.record.expected_core_s : 0, job.admission.since,
                    job.record.id);
}

// Saving and loading a job takes time, so a job that gets turns stays until it has done some work.
bool MayBeSuspended(const AdmissionStatus& admission, absl::Duration min_admitted_time,
                    absl::Duration now) {
  return now - admission.since >= min_admitted_time &&
         (admission.simulated_s >= absl::ToDoubleSeconds(min_admitted_time) / 20 ||
          now - admission.last_turn_time >= min_admitted_time);
}

// Of an owner's admitted jobs, the one with the lowest priority and then the least work to lose.
ActiveJob& LeastImportant(const OwnerJobs& owner) {
  return **std::ranges::min_element(owner.admitted, {}, [](const ActiveJob* job) {
    return std::pair(job->record.priority, -job->admission.since);
  });
}

void AskToLeave(AdmissionStatus& admission) {
  admission.state =
      admission.pool.holds_threads ? AdmissionState::kFinishing : AdmissionState::kLeaving;
}

// Marks a job to leave, if a waiting job should get its slot. Jobs leave one at a time, which
// bounds the memory of their checkpoints.
void MakeRoom(std::span<const OwnerJobs> owners, absl::Duration min_admitted_time,
              absl::Duration now) {
  size_t fewest_held = SIZE_MAX;  // The fewest slots of an owner with a waiting job.
  for (const OwnerJobs& owner : owners) {
    if (!owner.waiting.empty()) fewest_held = std::min(fewest_held, owner.admitted.size());
  }
  ActiveJob* oldest = nullptr;
  for (const OwnerJobs& owner : owners) {
    if (owner.admitted.empty()) continue;
    const size_t held = owner.admitted.size();
    const auto next_priority =
        owner.waiting.empty() ? INT64_MIN : int64_t{owner.waiting.back()->record.priority};
    // An owner with too many slots, or with a waiting job of higher priority, releases a slot at
    // once, even though a search then has to start again.
    if (ActiveJob& job = LeastImportant(owner);
        held - 1 > fewest_held || job.record.priority < next_priority) {
      job.admission.state = AdmissionState::kLeaving;
      return;
    }
    for (ActiveJob* job : owner.admitted) {
      AdmissionStatus& admission = job->admission;
      const bool is_wanted = held > fewest_held || job->record.priority == next_priority;
      if (!is_wanted) {
        admission.state = AdmissionState::kAdmitted;
      } else if (admission.state == AdmissionState::kAdmitted &&
                 MayBeSuspended(admission, min_admitted_time, now) &&
                 (oldest == nullptr || admission.since < oldest->admission.since)) {
        oldest = job;
      }
    }
  }
  if (oldest != nullptr) AskToLeave(oldest->admission);
}

}  // namespace

Admission::Admission(int threads, absl::Duration min_admitted_time)
    : threads_(threads), min_admitted_time_(min_admitted_time) {}

int64_t Admission::Limit(Pool pool) const {
  // With one more than the threads, no core is idle while a job is saved.
  return pool.large || pool.holds_threads ? threads_ + 1
                                          : std::max(kMinSlotsForSmallJobs, 2 * threads_);
}

void Admission::Enqueue(ActiveJob& job, absl::Duration now) {
  const JobSize& size = job.size;
  // The expected cost may be far too low, so the time already spent counts too.
  const double core_s = std::max(job.record.expected_core_s, job.progress.core_s);
  job.admission = {.pool = {.large = size.tree_nodes > kMaxNodesInSmallJob ||
                                     size.plan_bytes > kMaxPlanBytesInSmallJob,
                            .holds_threads = size.holds_threads,
                            .brief = core_s <= kMaxCoreSecondsInBriefJob},
                   .since = now};
}

void Admission::Review(std::span<ActiveJob* const> jobs, absl::Duration now) {
  std::map<Pool, std::vector<ActiveJob*>> pools;
  for (ActiveJob* job : jobs) {
    if (!job->admission.has_shards) pools[job->admission.pool].push_back(job);
  }
  for (const auto& [pool, members] : pools) ReviewPool(pool, members, now);
}

void Admission::ReviewPool(Pool pool, std::span<ActiveJob* const> jobs, absl::Duration now) {
  std::vector<OwnerJobs> owners;
  absl::flat_hash_map<const Share*, size_t> indices;
  int64_t free_slots = Limit(pool);
  bool one_is_leaving = false;
  for (ActiveJob* job : jobs) {
    const auto [index, is_new] = indices.try_emplace(job->owner_share, owners.size());
    OwnerJobs& owner = is_new ? owners.emplace_back() : owners[index->second];
    const bool waits = job->admission.state == AdmissionState::kWaiting;
    (waits ? owner.waiting : owner.admitted).push_back(job);
    if (!waits) --free_slots;
    one_is_leaving |= job->admission.state == AdmissionState::kLeaving;
  }
  for (OwnerJobs& owner : owners) {
    std::ranges::sort(owner.waiting, std::greater(), [](const ActiveJob* job) {
      return std::pair(-int64_t{job->record.priority}, WaitingOrder(*job));
    });
  }

  // A slot goes to the owner with the fewest slots. In a tie, the one who has waited longest wins.
  const auto rank_of = [&](const OwnerJobs& owner) {
    const ActiveJob& job = *owner.waiting.back();
    return std::tuple(owner.admitted.size(), last_admissions_[{pool, job.owner_share}],
                      WaitingOrder(job));
  };
  for (; free_slots > 0; --free_slots) {
    OwnerJobs* due = nullptr;
    for (OwnerJobs& owner : owners) {
      if (owner.waiting.empty()) continue;
      if (due == nullptr || rank_of(owner) < rank_of(*due)) due = &owner;
    }
    if (due == nullptr) break;
    ActiveJob& job = *due->admitted.emplace_back(due->waiting.back());
    due->waiting.pop_back();
    job.admission = {
        .state = AdmissionState::kAdmitted, .pool = pool, .since = now, .last_turn_time = now};
    last_admissions_[{pool, job.owner_share}] = ++admissions_;
  }

  if (one_is_leaving) return;
  if (free_slots >= 0) {
    MakeRoom(owners, min_admitted_time_, now);
    return;
  }
  // A job whose shards have gone counts again, and has put the pool over its limit.
  const auto held = [](const OwnerJobs& owner) { return owner.admitted.size(); };
  AskToLeave(LeastImportant(*std::ranges::max_element(owners, {}, held)).admission);
}

}  // namespace heminode::server
