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
constexpr int64_t kMostNodesInSmallJob = 1000;
constexpr int64_t kMostPlanBytesInSmallJob = 1 << 20;
constexpr double kMostCoreSecondsInBriefJob = 2;
constexpr int kLeastPlacesForSmallJobs = 32;

// One owner's jobs in one pool.
struct OwnerJobs {
  std::vector<ActiveJob*> admitted;
  std::vector<ActiveJob*> waiting;  // The next to be admitted is last.
};

// Brief jobs go cheapest first, and the others in the order in which they began to wait.
auto OrderInLine(const ActiveJob& job) {
  return std::tuple(job.place.pool.brief ? job.record.expected_core_s : 0, job.place.since,
                    job.record.id);
}

// Saving and loading a job takes time, so a job that gets turns stays until it has done some work.
bool HasStayed(const Place& place, absl::Duration stay, absl::Duration now) {
  return now - place.since >= stay && (place.simulated_s >= absl::ToDoubleSeconds(stay) / 20 ||
                                       now - place.last_turn_time >= stay);
}

// Of an owner's admitted jobs, the one with the lowest priority and then the least work to lose.
ActiveJob& LeastImportant(const OwnerJobs& owner) {
  return **std::ranges::min_element(owner.admitted, {}, [](const ActiveJob* job) {
    return std::pair(job->record.priority, -job->place.since);
  });
}

void AskToLeave(Place& place) {
  place.state = place.pool.holds_threads ? Place::State::kFinishing : Place::State::kLeaving;
}

// Marks a job to leave, if a waiting one has a right to its place. Jobs leave one at a time, which
// bounds the memory of their checkpoints.
void MakeRoom(std::span<const OwnerJobs> owners, absl::Duration stay, absl::Duration now) {
  size_t fewest_held = SIZE_MAX;  // By an owner with a waiting job.
  for (const OwnerJobs& owner : owners) {
    if (!owner.waiting.empty()) fewest_held = std::min(fewest_held, owner.admitted.size());
  }
  ActiveJob* oldest = nullptr;
  for (const OwnerJobs& owner : owners) {
    if (owner.admitted.empty()) continue;
    const size_t held = owner.admitted.size();
    const auto next_priority =
        owner.waiting.empty() ? INT64_MIN : int64_t{owner.waiting.back()->record.priority};
    // An unfair place is taken at once, even though a search then has to start again.
    if (ActiveJob& job = LeastImportant(owner);
        held - 1 > fewest_held || job.record.priority < next_priority) {
      job.place.state = Place::State::kLeaving;
      return;
    }
    for (ActiveJob* job : owner.admitted) {
      Place& place = job->place;
      const bool is_wanted = held > fewest_held || job->record.priority == next_priority;
      if (!is_wanted) {
        place.state = Place::State::kAdmitted;
      } else if (place.state == Place::State::kAdmitted && HasStayed(place, stay, now) &&
                 (oldest == nullptr || place.since < oldest->place.since)) {
        oldest = job;
      }
    }
  }
  if (oldest != nullptr) AskToLeave(oldest->place);
}

}  // namespace

Admission::Admission(int threads, absl::Duration stay) : threads_(threads), stay_(stay) {}

int64_t Admission::Limit(Pool pool) const {
  // With one more than the threads, no core is idle while a job is saved.
  return pool.large || pool.holds_threads ? threads_ + 1
                                          : std::max(kLeastPlacesForSmallJobs, 2 * threads_);
}

void Admission::Enqueue(ActiveJob& job, absl::Duration now) {
  const JobSize& size = job.size;
  // The expected cost may be far too low, so the time already spent counts too.
  const double core_s = std::max(job.record.expected_core_s, job.progress.core_s);
  job.place = {.pool = {.large = size.tree_nodes > kMostNodesInSmallJob ||
                                 size.plan_bytes > kMostPlanBytesInSmallJob,
                        .holds_threads = size.holds_threads,
                        .brief = core_s <= kMostCoreSecondsInBriefJob},
               .since = now};
}

void Admission::Review(std::span<ActiveJob* const> jobs, absl::Duration now) {
  std::map<Pool, std::vector<ActiveJob*>> pools;
  for (ActiveJob* job : jobs) {
    if (!job->place.has_shards) pools[job->place.pool].push_back(job);
  }
  for (const auto& [pool, members] : pools) ReviewPool(pool, members, now);
}

void Admission::ReviewPool(Pool pool, std::span<ActiveJob* const> jobs, absl::Duration now) {
  std::vector<OwnerJobs> owners;
  absl::flat_hash_map<const Share*, size_t> indices;
  int64_t free_places = Limit(pool);
  bool one_is_leaving = false;
  for (ActiveJob* job : jobs) {
    const auto [index, is_new] = indices.try_emplace(job->owner_share, owners.size());
    OwnerJobs& owner = is_new ? owners.emplace_back() : owners[index->second];
    const bool waits = job->place.state == Place::State::kWaiting;
    (waits ? owner.waiting : owner.admitted).push_back(job);
    if (!waits) --free_places;
    one_is_leaving |= job->place.state == Place::State::kLeaving;
  }
  for (OwnerJobs& owner : owners) {
    std::ranges::sort(owner.waiting, std::greater(), [](const ActiveJob* job) {
      return std::pair(-int64_t{job->record.priority}, OrderInLine(*job));
    });
  }

  // A place goes to the owner who has the fewest, and of those to the one who has waited longest.
  const auto claim_of = [&](const OwnerJobs& owner) {
    const ActiveJob& job = *owner.waiting.back();
    return std::tuple(owner.admitted.size(), last_admissions_[{pool, job.owner_share}],
                      OrderInLine(job));
  };
  for (; free_places > 0; --free_places) {
    OwnerJobs* due = nullptr;
    for (OwnerJobs& owner : owners) {
      if (owner.waiting.empty()) continue;
      if (due == nullptr || claim_of(owner) < claim_of(*due)) due = &owner;
    }
    if (due == nullptr) break;
    ActiveJob& job = *due->admitted.emplace_back(due->waiting.back());
    due->waiting.pop_back();
    job.place = {
        .state = Place::State::kAdmitted, .pool = pool, .since = now, .last_turn_time = now};
    last_admissions_[{pool, job.owner_share}] = ++admissions_;
  }

  if (one_is_leaving) return;
  if (free_places >= 0) {
    MakeRoom(owners, stay_, now);
    return;
  }
  // A job whose shards have gone counts again, and has put the pool over its limit.
  const auto held = [](const OwnerJobs& owner) { return owner.admitted.size(); };
  AskToLeave(LeastImportant(*std::ranges::max_element(owners, {}, held)).place);
}

}  // namespace heminode::server
