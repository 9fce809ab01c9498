#ifndef HEMINODE_TESTS_SERVER_QUEUE_QUEUE_FIXTURE_H_
#define HEMINODE_TESTS_SERVER_QUEUE_QUEUE_FIXTURE_H_

#include <gtest/gtest.h>
#include <openssl/sha.h>

#include <atomic>
#include <deque>
#include <functional>
#include <memory>
#include <numeric>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/clock.h"
#include "heminode/run/simulate.h"
#include "server/queue/cache_format.h"
#include "server/queue/queue.h"
#include "server/store/outcomes.h"
#include "server/store/recordings.h"
#include "tests/server/store/scratch_directory.h"

namespace heminode::server {

inline constexpr double kBatchS = 60;
inline constexpr double kEndlessS = 1e7;

inline Tree SmallTree() { return Must(Tree::FromParents({-1, 0, 0})); }

// A long step keeps these tests quick. They compare bits, not physics.
inline Parameters Quick(uint64_t seed) { return {.current = 50, .dt_us = 100, .seed = seed}; }

inline std::string HashOf(const std::string& key) {
  std::string hash(SHA256_DIGEST_LENGTH, '\0');
  SHA256(reinterpret_cast<const unsigned char*>(key.data()), key.size(),
         reinterpret_cast<unsigned char*>(hash.data()));
  return hash;
}

inline Work FiringOf(const Parameters& parameters, double duration_s,
                     internal::Recording recording = {}) {
  const Unit unit = Must(Unit::Create(SmallTree(), parameters));
  return {FiringWork{unit, duration_s, std::nullopt, std::move(recording)}, HashOf(unit.Key()),
          internal::ExpectedCoreSeconds(unit, duration_s)};
}

inline Work ThresholdOf(const Tree& tree, double kappa) {
  const Parameters parameters = {.kappa = kappa};
  return {ThresholdWork{tree, parameters}, HashOf(Must(internal::ThresholdKey(tree, parameters))),
          1};
}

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

  // A job's spec is its place in `jobs_`.
  void Restart(const QueueOptions& options) {
    queue_.reset();
    queue_ = Must(Queue::Start(*store_, options, [&](std::string_view spec) {
      return PlanOf(std::stoi(std::string(spec)));
    }));
  }

  JobPlan PlanOf(size_t index) {
    absl::MutexLock lock(&jobs_mutex_);
    const std::vector<Work>& units = jobs_.at(index);
    return {.units = [&units, token = plan_token_](int64_t unit) { return units.at(unit); },
            .size = {.tree_nodes = tree_nodes_,
                     .searches = std::holds_alternative<ThresholdWork>(units.front().task)}};
  }
  int64_t PlansInMemory() const { return plan_token_.use_count() - 1; }

  absl::StatusOr<JobStatus> TrySubmit(const std::vector<Work>& units, JobRecord job) {
    job.total_units = std::ssize(units);
    for (const Work& work : units) {
      job.cost_s += work.expected_core_s;
      job.records = Records(work);
    }
    size_t index = 0;
    {
      absl::MutexLock lock(&jobs_mutex_);
      index = jobs_.size();
      jobs_.push_back(units);
    }
    return queue_->Submit(job, absl::StrCat(index), PlanOf(index));
  }
  int64_t Submit(const std::vector<Work>& units, const JobRecord& job = {}) {
    return Must(TrySubmit(units, job)).record.id;
  }
  JobProgress ProgressOf(int64_t id) { return Must(queue_->Find(id)).record.progress; }
  std::vector<Outcome> Finish(int64_t id) {
    WaitUntil([&] { return HasEnded(ProgressOf(id).state); });
    return Must(ReadOutcomes(*store_, id, 0, INT64_MAX));
  }
  Firing FiringFrom(int64_t id) { return std::get<Firing>(Finish(id).at(0).value); }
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
  std::deque<std::vector<Work>> jobs_;
  const std::shared_ptr<int> plan_token_ = std::make_shared<int>();  // Each plan holds a copy.
  std::atomic<int64_t> tree_nodes_ = 3;  // What the plans say of their trees.
  std::unique_ptr<Queue> queue_;
};

}  // namespace heminode::server

#endif  // HEMINODE_TESTS_SERVER_QUEUE_QUEUE_FIXTURE_H_
