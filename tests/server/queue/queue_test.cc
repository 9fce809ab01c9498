#include "server/queue/queue.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <atomic>
#include <map>
#include <random>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "heminode/run/simulate.h"
#include "server/queue/coverage.h"
#include "server/store/connection.h"
#include "server/store/outcomes.h"
#include "server/store/recordings.h"
#include "server/store/upkeep.h"
#include "tests/server/queue/queue_fixture.h"

namespace heminode::server {
namespace {

using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

TEST_F(QueueTest, GivesTheBitsOfAPlainSimulationOnAnyNumberOfThreads) {
  const Firing plain = Must(Simulate(SmallTree(), Quick(1), 7.5 * kBatchS));
  for (const int threads : {1, 5}) {
    Restart({.threads = threads});
    EXPECT_EQ(FiringFrom(Submit({FiringOf(Quick(1), 7.5 * kBatchS)}, {.recompute = true})), plain);
  }
}

TEST_F(QueueTest, AUnitIsCachedUnlessABatchWasComputedForIt) {
  Restart({.threads = 1});  // With more, either of two equal units may be the first to begin.
  const WorkPtr a = FiringOf(Quick(1), 1);
  const WorkPtr b = FiringOf(Quick(2), 1);
  EXPECT_THAT(CachedFlags(Submit({a, a})), ElementsAre(false, true));
  EXPECT_GT(Totals().saved_core_s, 0);
  EXPECT_THAT(CachedFlags(Submit({a, b, a, b})), ElementsAre(true, false, true, true));
  const int64_t again = Submit({a, b});
  EXPECT_THAT(CachedFlags(again), Each(true));
  EXPECT_EQ(ProgressOf(again).core_s, 0);
  EXPECT_EQ(Totals().hits, 6);
  EXPECT_EQ(Totals().misses, 2);
  EXPECT_THAT(CachedFlags(Submit({a, b, a}, {.recompute = true})), ElementsAre(false, false, true));
  EXPECT_EQ(Totals().entries, 2);
  const auto lasting = [](int batches) { return FiringOf(Quick(3), batches * kBatchS); };
  EXPECT_THAT(CachedFlags(Submit({lasting(2), lasting(1), lasting(3)})),
              ElementsAre(false, true, false));
}

TEST_F(QueueTest, RepeatedUnitsCountAsSimulatedOnceOnManyThreadsAndThroughRestarts) {
  constexpr int kDistinct = 7;
  std::vector<WorkPtr> units(5000, FiringOf(Quick(0), 1));
  std::mt19937 random(3);  // NOLINT(bugprone-random-generator-seed)
  for (int seed = 1; seed < kDistinct; ++seed) {
    for (int copy = 0; copy < 3; ++copy) {
      units.insert(units.begin() + static_cast<int64_t>(random() % units.size()),
                   FiringOf(Quick(seed), 3 * kBatchS));
    }
  }
  Restart({.threads = 4});
  const int64_t id = Submit(units);
  for (int restart = 0; restart < 3; ++restart) {
    WaitForWork(id, ProgressOf(id).core_s);
    Restart({.threads = 4});
  }
  EXPECT_EQ(std::ranges::count(CachedFlags(id), false), kDistinct);
  EXPECT_EQ(ProgressOf(id).cached_units, std::ssize(units) - kDistinct);
  EXPECT_EQ(Totals().misses, kDistinct);
  EXPECT_EQ(Totals().hits, std::ssize(units) - kDistinct);
}

TEST_F(QueueTest, ALongerSimulationBuildsOnAShorterOneAndLeavesItAsItWas) {
  const WorkPtr longer = FiringOf(Quick(1), 4 * kBatchS);
  const int64_t first = Submit({FiringOf(Quick(1), 2 * kBatchS)});
  const Firing shorter = FiringFrom(first);
  EXPECT_DOUBLE_EQ(Must(CheckCoverage(*store_, longer)).missing_core_s,
                   longer->expected_core_s() / 2);

  const int64_t second = Submit({longer});
  EXPECT_EQ(FiringFrom(second), Must(Simulate(SmallTree(), Quick(1), 4 * kBatchS)));
  EXPECT_THAT(CachedFlags(second), ElementsAre(false));
  EXPECT_EQ(Must(ReadEntry(*store_, {longer->digest(), {1, 60'000'000}}))->job, first);
  EXPECT_TRUE(Must(CheckCoverage(*store_, longer)).complete);
  Must(PruneCache(*store_, {.max_bytes = 0}));
  EXPECT_EQ(FiringFrom(first), shorter);
}

TEST_F(QueueTest, RunsToAPrecisionOrMarksTheCap) {
  const auto to_precision = [](double precision, double cap_s) {
    return MakeFiringWork({UnitOf(Quick(1)), cap_s, precision});
  };
  const Firing one_batch = Must(Simulate(SmallTree(), Quick(1), kBatchS));
  const double precision = *one_batch.rate_se_hz / one_batch.rate_hz / 2;
  const auto outcomes = Finish(Submit({to_precision(precision, 1e4), to_precision(1e-5, 100)}));
  const Firing precise = FiringIn(outcomes.at(0));
  EXPECT_FALSE(ToFiringOutcome(outcomes[0].numbers).capped);
  EXPECT_LE(*precise.rate_se_hz, precision * precise.rate_hz);
  EXPECT_EQ(precise, Must(Simulate(SmallTree(), Quick(1), precise.measured_s)));
  EXPECT_TRUE(ToFiringOutcome(outcomes.at(1).numbers).capped);
  EXPECT_DOUBLE_EQ(FiringIn(outcomes[1]).measured_s, 100);
  EXPECT_TRUE(Must(CheckCoverage(*store_, to_precision(precision, 1e4))).complete);
}

TEST_F(QueueTest, TwoJobsComputeAUnitOnce) {
  std::vector<WorkPtr> units;
  units.reserve(12);
  for (int seed = 0; seed < 12; ++seed) units.push_back(FiringOf(Quick(seed), 3 * kBatchS));
  const int64_t ada = Submit(units, {.owner = "ada"});
  const int64_t bob = Submit(units, {.owner = "bob"});
  const std::vector<bool> cached_for_ada = CachedFlags(ada);
  const std::vector<bool> cached_for_bob = CachedFlags(bob);
  for (size_t i = 0; i < units.size(); ++i) EXPECT_NE(cached_for_ada.at(i), cached_for_bob.at(i));

  double kept_core_s = 0;
  for (const WorkPtr& work : units) {
    for (int batch = 0; batch < 3; ++batch) {
      kept_core_s += Must(ReadEntry(*store_, {work->digest(), {batch, 60'000'000}}))->core_s;
    }
  }
  EXPECT_NEAR(Totals().spent_core_s, kept_core_s, 1e-9);
}

TEST_F(QueueTest, CancellingOneOfTwoEqualJobsLeavesTheOtherWhole) {
  const WorkPtr shared = FiringOf(Quick(1), 30 * kBatchS);
  const int64_t ada = Submit({shared, FiringOf(Quick(2), kEndlessS)}, {.owner = "ada"});
  const int64_t bob = Submit({shared}, {.owner = "bob"});
  WaitForWork(ada, 0);
  EXPECT_EQ(Must(queue_->Cancel(ada)).record.progress.state, JobState::kCancelled);
  EXPECT_EQ(FiringFrom(bob), Must(Simulate(SmallTree(), Quick(1), 30 * kBatchS)));
  EXPECT_EQ(Must(queue_->Cancel(bob)).record.progress.state, JobState::kSucceeded);
}

TEST_F(QueueTest, CancelKeepsWhatWasFinishedAndFreesTheCores) {
  const int64_t id = Submit({FiringOf(Quick(1), 1), FiringOf(Quick(2), kEndlessS)});
  WaitUntil([&] { return ProgressOf(id).done_units == 1 && queue_->status().busy_threads == 2; });
  Must(queue_->Cancel(id));
  EXPECT_EQ(queue_->status().busy_threads, 0);
  EXPECT_EQ(Finish(id).size(), 1);
}

TEST_F(QueueTest, AFailedUnitLeavesTheOthers) {
  Parameters runaway = Quick(1);
  runaway.current = 1e5;
  runaway.membrane.g_leak = 0.1;
  const int64_t id = Submit({FiringOf(runaway, 50 * kBatchS), FiringOf(Quick(1), 1)});
  const std::vector<Outcome> outcomes = Finish(id);
  EXPECT_THAT(outcomes.at(0).error.value(), HasSubstr("voltage"));
  EXPECT_GT(FiringIn(outcomes.at(1)).spikes, 0);
  EXPECT_EQ(ProgressOf(id).state, JobState::kFailed);
  EXPECT_THAT(ProgressOf(id).error, HasSubstr("1 of 2 units failed: a voltage"));
}

// Each unit of these jobs outlasts a turn and then fails, so the log holds a name for each turn.
TEST_F(QueueTest, TurnsGoToUsersThenToPrioritiesThenToJobs) {
  Restart({.threads = 1});
  std::atomic<bool> all_submitted = false;
  std::string turns;
  const auto submit = [&](char name, const char* owner, int32_t priority, int64_t units) {
    const auto take_turn = [&, name](int64_t) {
      WaitUntil([&] { return all_submitted.load(); });
      absl::SleepFor(absl::Milliseconds(55));
      turns += name;
      return absl::UnknownError("");
    };
    const JobRecord job = {.owner = owner, .priority = priority, .total_units = units};
    return Must(queue_->Submit(job, {}, {.units = take_turn})).record.id;
  };
  const int64_t low = submit('l', "ada", -1, 2);
  WaitUntil([&] { return queue_->status().busy_threads == 1; });
  submit('a', "ada", 0, 2);
  submit('b', "ada", 0, 2);
  submit('z', "zed", -9, 4);
  all_submitted = true;
  Finish(low);
  EXPECT_EQ(turns, "lzazbzazbl");
}

TEST_F(QueueTest, ASmallJobGetsPastEndlessWorkOfEveryKind) {
  Restart({.threads = 1});
  Parameters unbroken = Quick(2);
  unbroken.single_trial = true;
  const std::vector endless = {Submit({FiringOf(Quick(1), kEndlessS)}),
                               Submit({FiringOf(unbroken, kEndlessS)}),
                               Submit({ThresholdOf(LongChain(), 1)})};
  for (const int64_t id : endless) WaitForWork(id, 0);
  EXPECT_GT(FiringFrom(Submit({FiringOf(Quick(3), 1)})).spikes, 0);
  for (const int64_t id : endless) {
    EXPECT_EQ(Must(queue_->Cancel(id)).record.progress.state, JobState::kCancelled);
  }
}

TEST_F(QueueTest, CachesThresholds) {
  const Threshold plain = Must(FindThreshold(SmallTree(), {.kappa = 100}));
  for (const bool cached : {false, true}) {
    const Outcome outcome = Finish(Submit({ThresholdOf(SmallTree(), 100)})).at(0);
    EXPECT_EQ(outcome.cached, cached);
    EXPECT_THAT(outcome.numbers, ElementsAre(*plain.onset, *plain.offset, *plain.limit));
  }
}

TEST_F(QueueTest, RestartsChangeNoSpikeAndRedoNoWork) {
  Parameters unbroken = Quick(1);
  unbroken.single_trial = true;
  const WorkPtr work = FiringOf(unbroken, 400, {.spikes = true});
  const int64_t id = Submit({work});
  int restarts = 0;
  for (; !HasEnded(ProgressOf(id).state); ++restarts) {
    WaitForWork(id, ProgressOf(id).core_s);
    Restart({.threads = 2, .checkpoint_core_s = 0.01});
  }
  EXPECT_GT(restarts, 1);
  const auto entry = Must(ReadEntry(*store_, {work->digest(), {0, 400'000'000}}));
  EXPECT_NEAR(Totals().spent_core_s, entry->core_s, 1e-9);

  const int64_t whole = Submit({work}, {.recompute = true});
  EXPECT_EQ(FiringFrom(id), FiringFrom(whole));
  Must(PruneCache(*store_, {.max_bytes = 0}));
  EXPECT_EQ(SpikesOf(id), SpikesOf(whole));
  EXPECT_EQ(std::ssize(SpikesOf(id)), FiringFrom(id).spikes);
}

TEST_F(QueueTest, ATraceIsStoredInWholeSamplesAndCached) {
  Parameters unbroken = Quick(1);
  unbroken.single_trial = true;
  const internal::Recording recording = {.compartments = {0, 2, 1}, .interval_ms = 0.01};
  const WorkPtr work = FiringOf(unbroken, 3, recording);
  internal::BatchRun run(UnitOf(unbroken), {0, 3'000'000}, recording);
  std::vector<float> plain;
  while (!run.done()) {
    Must(run.Advance(1));
    std::ranges::copy(run.TakeVoltages(), std::back_inserter(plain));
  }
  for (const bool cached : {false, true}) {
    const int64_t id = Submit({work});
    EXPECT_THAT(CachedFlags(id), ElementsAre(cached));
    std::vector<float> stored;
    Must(VisitVoltages(*store_, id, 0, [&](std::span<const float> chunk) {
      EXPECT_EQ(chunk.size() % 3, 0);
      EXPECT_LE(chunk.size_bytes(), kMaxChunkBytes);
      stored.insert(stored.end(), chunk.begin(), chunk.end());
      return absl::OkStatus();
    }));
    EXPECT_TRUE(stored == plain);
  }
}

TEST_F(QueueTest, LimitsEachUsersUnfinishedWork) {
  Restart({.max_jobs_per_user = 2, .max_units_per_user = 3});
  const WorkPtr endless = FiringOf(Quick(1), kEndlessS);
  const int64_t first = Submit({endless, endless});
  EXPECT_THAT(TrySubmit({endless, endless}, {}).status().ToString(), HasSubstr("user is 3"));
  Submit({endless});
  EXPECT_THAT(TrySubmit({endless}, {}).status().ToString(), HasSubstr("user is 2"));
  EXPECT_TRUE(TrySubmit({endless}, {.owner = "bob"}).ok());
  Must(queue_->Cancel(first));
  EXPECT_TRUE(TrySubmit({endless}, {}).ok());
}

TEST_F(QueueTest, OverlappingJobsAreRightThroughCancelsPrunesAndRestarts) {
  std::vector<WorkPtr> pool;
  std::vector<Firing> truth;
  for (const int seed : {1, 2}) {
    for (const double duration_s : {1.0, kBatchS, 2.5 * kBatchS}) {
      pool.push_back(FiringOf(Quick(seed), duration_s, {.spikes = true}));
      truth.push_back(Must(Simulate(SmallTree(), Quick(seed), duration_s)));
    }
  }
  std::mt19937 random(7);  // NOLINT(bugprone-random-generator-seed)
  std::map<int64_t, std::vector<size_t>> picks;
  Restart({.threads = 4, .checkpoint_core_s = 0});
  for (int round = 0; round < 60; ++round) {
    const std::vector<size_t> pick = {random() % pool.size(), random() % pool.size()};
    const int64_t id = Submit({pool[pick[0]], pool[pick[1]]}, {.owner = absl::StrCat(random() % 3),
                                                               .recompute = random() % 5 == 0});
    picks[id] = pick;
    if (random() % 3 == 0) Must(queue_->Cancel(1 + static_cast<int64_t>(random() % id)));
    if (random() % 3 == 0) Must(PruneCache(*store_, {.max_bytes = 0}));
    if (random() % 9 == 0) Restart({.threads = 4, .checkpoint_core_s = 0});
  }
  for (const auto& [id, pick] : picks) {
    const std::vector<Outcome> outcomes = Finish(id);
    EXPECT_EQ(std::ssize(outcomes), ProgressOf(id).done_units);
    EXPECT_EQ(ProgressOf(id).state,
              outcomes.size() == 2 ? JobState::kSucceeded : JobState::kCancelled);
    for (const Outcome& outcome : outcomes) {
      const Firing& firing = truth[pick[outcome.unit]];
      EXPECT_EQ(FiringIn(outcome), firing);
      if (outcome.unit == 0) {
        EXPECT_EQ(std::ssize(SpikesOf(id)), firing.spikes);
      }
    }
  }
}

}  // namespace
}  // namespace heminode::server
