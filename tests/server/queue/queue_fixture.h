#ifndef HEMINODE_TESTS_SERVER_QUEUE_QUEUE_FIXTURE_H_
#define HEMINODE_TESTS_SERVER_QUEUE_QUEUE_FIXTURE_H_

#include <gtest/gtest.h>

#include <atomic>
#include <deque>
#include <functional>
#include <memory>
#include <numeric>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "heminode/run/simulate.h"
#include "heminode/threshold/threshold.h"
#include "server/kinds/firing/firing_work.h"
#include "server/kinds/threshold/threshold_work.h"
#include "server/queue/queue.h"
#include "server/store/cache.h"
#include "server/store/outcomes.h"
#include "server/store/recordings.h"
#include "server/sync/locks.h"
#include "tests/server/store/scratch_directory.h"

namespace heminode::server {

inline constexpr double kBatchS = 60;
inline constexpr double kEndlessS = 1e7;

inline Tree SmallTree() { return Must(Tree::FromParents({-1, 0, 0})); }

// A long step keeps these tests quick. They compare bits, not physics.
inline Parameters Quick(uint64_t seed) { return {.current = 50, .dt_us = 100, .seed = seed}; }

inline Unit UnitOf(const Parameters& parameters) {
  return Must(Unit::Create(SmallTree(), parameters));
}

inline WorkPtr FiringOf(const Parameters& parameters, double duration_s,
                        internal::Recording recording = {}) {
  return MakeFiringWork({UnitOf(parameters), duration_s, std::nullopt, std::move(recording)});
}

inline WorkPtr ThresholdOf(const Tree& tree, double kappa) {
  return Must(MakeThresholdWork(tree, {.kappa = kappa}));
}

inline Firing FiringIn(const Outcome& outcome) { return ToFiringOutcome(outcome.numbers).firing; }

// Its threshold search takes far longer than any test.
inline Tree LongChain() {
  std::vector<int32_t> chain(20'000);
  std::iota(chain.begin(), chain.end(), -1);
  return Must(Tree::FromParents(chain));
}

// Only a hang should fail this, however loaded the machine.
inline void WaitUntil(const std::function<bool()>& condition) {
  for (const absl::Time end = absl::Now() + absl::Minutes(5); !condition();) {
    if (absl::Now() > end) throw std::runtime_error("gave up waiting");
    absl::SleepFor(absl::Milliseconds(2));
  }
}

class QueueTest : public testing::Test {
 protected:
  QueueTest() { Restart({.threads = 2}); }

  // A job's spec is its index in `jobs_`.
  void Restart(const QueueOptions& options) {
    queue_.reset();
    queue_ = Must(Queue::Start(*store_, options, {.restore = [&](std::string_view spec) {
      return PlanOf(std::stoi(std::string(spec)));
    }}));
  }

  JobPlan PlanOf(size_t index) {
    MutexLock lock(jobs_mutex_);
    const std::vector<WorkPtr>& units = jobs_.at(index);
    return {.units = [&units, token = plan_token_](int64_t unit) { return units.at(unit); },
            .size = {.tree_nodes = tree_nodes_, .holds_threads = units.front()->holds_thread()}};
  }
  int64_t PlansInMemory() const { return plan_token_.use_count() - 1; }

  absl::StatusOr<JobStatus> TrySubmit(const std::vector<WorkPtr>& units, JobRecord job) {
    job.total_units = std::ssize(units);
    job.expected_core_s = extra_expected_core_s_;
    for (const WorkPtr& work : units) {
      job.expected_core_s += work->expected_core_s();
      job.records = work->records();
    }
    size_t index = 0;
    {
      MutexLock lock(jobs_mutex_);
      index = jobs_.size();
      jobs_.push_back(units);
    }
    return queue_->Submit(job, {absl::StrCat(index)}, PlanOf(index));
  }
  int64_t Submit(const std::vector<WorkPtr>& units, const JobRecord& job = {}) {
    return Must(TrySubmit(units, job)).record.id;
  }
  JobProgress ProgressOf(int64_t id) { return Must(queue_->Find(id)).record.progress; }
  std::vector<Outcome> Finish(int64_t id) {
    WaitUntil([&] { return HasEnded(ProgressOf(id).state); });
    return Must(ReadOutcomes(*store_, id, 0, INT64_MAX));
  }
  Firing FiringFrom(int64_t id) { return FiringIn(Finish(id).at(0)); }
  std::vector<bool> CachedFlags(int64_t id) {
    std::vector<bool> flags;
    for (const Outcome& outcome : Finish(id)) flags.push_back(outcome.cached);
    return flags;
  }
  CacheTotals Totals() { return Must(ReadCacheTotals(*store_)); }
  void WaitForWork(int64_t id, double core_s) {
    WaitUntil([&] {
      const JobProgress progress = ProgressOf(id);
      return progress.core_s > core_s || HasEnded(progress.state);
    });
  }

  std::vector<double> SpikesOf(int64_t id) {
    std::vector<double> times;
    Must(VisitSpikes(*store_, id, 0, [&](const StoredSpikes& chunk) {
      times.insert(times.end(), chunk.times_ms.begin(), chunk.times_ms.end());
      return absl::OkStatus();
    }));
    return times;
  }

  ScratchDirectory directory_;
  std::unique_ptr<Store> store_ = Must(Store::Open(directory_.path()));
  absl::Mutex jobs_mutex_;
  std::deque<std::vector<WorkPtr>> jobs_;
  const std::shared_ptr<int> plan_token_ = std::make_shared<int>();  // Each plan holds a copy.
  std::atomic<int64_t> tree_nodes_ = 3;  // What the plans say of their trees.
  double extra_expected_core_s_ = 0;     // Added to each job's expected core time.
  std::unique_ptr<Queue> queue_;
};

}  // namespace heminode::server

#endif  // HEMINODE_TESTS_SERVER_QUEUE_QUEUE_FIXTURE_H_
