#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <random>

#include "server/store/upkeep.h"
#include "tests/server/queue/queue_fixture.h"

namespace heminode::server {
namespace {

constexpr int64_t kLargeTreeNodes = 50'000;

int64_t ThreadsInProcess() {
  return std::distance(std::filesystem::directory_iterator("/proc/self/task"), {});
}

// Other work with a large expected core time, which keeps it out of the pools for brief jobs.
class LongWork final : public Work {
 public:
  explicit LongWork(WorkPtr work) : Work(IdentityFor(*work), 100), work_(std::move(work)) {}

  std::unique_ptr<BatchMerger> StartMerge() const override { return work_->StartMerge(); }
  std::unique_ptr<BatchComputation> StartBatch(Batch batch) const override {
    return work_->StartBatch(batch);
  }
  double ExpectedCoreSeconds(Batch batch) const override {
    return work_->ExpectedCoreSeconds(batch);
  }
  bool HasBatch(Batch batch) const override { return work_->HasBatch(batch); }
  bool IsResultOf(Batch batch, std::string_view bytes) const override {
    return work_->IsResultOf(batch, bytes);
  }
  bool holds_thread() const override { return work_->holds_thread(); }
  internal::Trials TrialsOf(Batch batch) const override { return work_->TrialsOf(batch); }

 private:
  static WorkIdentity IdentityFor(const Work& work) {
    return {{work.digest().begin(), work.digest().end()},
            work.records() ? "recorded" : "",
            work.extent()};
  }

  WorkPtr work_;
};

// Its jobs say that their trees are large, so one thread has two slots for them.
class AdmissionTest : public QueueTest {
 protected:
  AdmissionTest() {
    tree_nodes_ = kLargeTreeNodes;
    Restart({.threads = 1, .min_admitted_time = absl::InfiniteDuration()});
  }

  int64_t SubmitEndless(const JobRecord& job = {}) {
    return Submit({FiringOf(Quick(++seed_), kEndlessS)}, job);
  }
  int64_t SubmitLongSearch(const JobRecord& job = {}) {
    return Submit({Long(ThresholdOf(chain_, static_cast<double>(++seed_)))}, job);
  }
  static WorkPtr Long(WorkPtr work) { return std::make_shared<LongWork>(std::move(work)); }

  const Tree chain_ = LongChain();
  uint64_t seed_ = 100;
};

TEST_F(AdmissionTest, FewPlansAreInMemoryWhileManyOwnersTakeTurnsAndAfterARestart) {
  const QueueOptions options = {.threads = 1, .min_admitted_time = absl::ZeroDuration()};
  Restart(options);
  std::vector<int64_t> ids(12);
  for (size_t i = 0; i < ids.size(); ++i) ids[i] = SubmitEndless({.owner = absl::StrCat(i % 7)});
  for (int start = 0; start < 2; ++start) {
    std::map<int64_t, double> before_s;
    for (const int64_t id : ids) before_s[id] = ProgressOf(id).core_s;
    int64_t most_plans = 0;
    WaitUntil([&] {
      most_plans = std::max(most_plans, PlansInMemory());
      return std::ranges::all_of(ids,
                                 [&](int64_t id) { return ProgressOf(id).core_s > before_s[id]; });
    });
    // Two jobs are admitted, and a plan is copied for a moment as it is loaded.
    EXPECT_THAT(most_plans, testing::AllOf(testing::Ge(1), testing::Le(3)));
    Restart(options);
  }
}

TEST_F(AdmissionTest, JobsOnSmallTreesAreLimitedToo) {
  tree_nodes_ = 3;
  for (int i = 0; i < 40; ++i) SubmitEndless();
  EXPECT_EQ(PlansInMemory(), 32);
}

TEST_F(AdmissionTest, SearchesHoldFewThreadsAndOtherJobsGetPastThem) {
  const int64_t threads_before = ThreadsInProcess();
  std::vector<int64_t> ids(12);
  for (size_t i = 0; i < ids.size(); ++i) ids[i] = SubmitLongSearch({.owner = absl::StrCat(i)});
  WaitForWork(ids[0], 0.4);  // By now, every job would have had a turn.
  EXPECT_LE(ThreadsInProcess(), threads_before + 2);
  EXPECT_EQ(queue_->status().running_jobs, 2);
  EXPECT_EQ(Finish(Submit({ThresholdOf(SmallTree(), 100)}, {.owner = "0"})).size(), 1);
  EXPECT_EQ(Finish(Submit({Long(FiringOf(Quick(1), 1))})).size(), 1);
}

TEST_F(AdmissionTest, ABriefJobOrOneOnSmallTreesWaitsForNoSlot) {
  for (int i = 0; i < 6; ++i) SubmitEndless({.owner = absl::StrCat(i)});
  EXPECT_GT(FiringFrom(Submit({FiringOf(Quick(1), 1)})).spikes, 0);
  tree_nodes_ = 3;
  EXPECT_GT(FiringFrom(Submit({Long(FiringOf(Quick(2), 1))})).spikes, 0);
}

TEST_F(AdmissionTest, AnotherOwnerOrAHigherPriorityTakesASlotAtOnce) {
  for (int i = 0; i < 4; ++i) {
    WaitForWork(SubmitEndless({.owner = "ada"}), i < 2 ? 0 : -1);
    WaitForWork(SubmitLongSearch({.owner = "ada"}), i < 2 ? 0 : -1);
  }
  for (const JobRecord& job : {JobRecord{.owner = "bob"}, {.owner = "ada", .priority = 1}}) {
    EXPECT_EQ(Finish(Submit({Long(FiringOf(Quick(1), 1))}, job)).size(), 1);
    EXPECT_EQ(Finish(Submit({Long(ThresholdOf(SmallTree(), 100))}, job)).size(), 1);
  }
}

TEST_F(AdmissionTest, SearchesTakeTurnsWithoutLosingWork) {
  Restart({.threads = 1, .min_admitted_time = absl::ZeroDuration()});
  std::vector<WorkPtr> units;
  std::vector<int64_t> ids;
  for (int owner = 0; owner < 3; ++owner) {
    for (int i = 0; i < 3; ++i) units.push_back(Long(ThresholdOf(SmallTree(), 50 + units.size())));
    ids.push_back(Submit({units.end() - 3, units.end()}, {.owner = absl::StrCat(owner)}));
  }
  for (const int64_t id : ids) EXPECT_EQ(Finish(id).size(), 3);
  double kept_core_s = 0;
  for (const WorkPtr& work : units)
    kept_core_s += Must(ReadEntry(*store_, {work->digest()}))->core_s;
  EXPECT_NEAR(Totals().spent_core_s, kept_core_s, 1e-9);
}

TEST_F(AdmissionTest, SuspensionChangesNoSpikeAndRedoesNoWork) {
  Restart({.threads = 1, .min_admitted_time = absl::ZeroDuration()});
  SubmitEndless({.owner = "bob"});
  SubmitEndless({.owner = "eve"});
  Parameters unbroken = Quick(1);
  unbroken.single_trial = true;
  const WorkPtr work = Long(FiringOf(unbroken, 400, {.spikes = true}));
  const int64_t id = Submit({work, FiringOf(Quick(2), 1, {.spikes = true}), work});
  WaitForWork(id, 0);
  WaitUntil([&] {
    return Must(ReadCheckpoint(*store_, {work->digest(), {0, 400'000'000}}, 0)).has_value();
  });
  EXPECT_THAT(CachedFlags(id), testing::ElementsAre(false, false, true));

  internal::BatchRun plain(UnitOf(unbroken), {0, 400'000'000}, {.spikes = true});
  while (!plain.done()) Must(plain.Advance(1));
  EXPECT_EQ(SpikesOf(id), plain.TakeSpikes().at(0).times_ms);
  const double kept_core_s =
      Must(ReadEntry(*store_, {work->digest(), {0, 400'000'000}}))->core_s +
      Must(ReadEntry(*store_, {FiringOf(Quick(2), 1, {.spikes = true})->digest(), {0, 1'000'000}}))
          ->core_s;
  EXPECT_NEAR(ProgressOf(id).core_s, kept_core_s, 1e-9);
}

TEST_F(AdmissionTest, OverlappingJobsAreRightThroughSuspensionsCancelsAndPrunes) {
  std::vector<WorkPtr> pool;
  std::vector<Firing> truth;
  for (const int seed : {1, 2, 3}) {
    pool.push_back(Long(FiringOf(Quick(seed), 2.5 * kBatchS, {.spikes = true})));
    truth.push_back(Must(Simulate(SmallTree(), Quick(seed), 2.5 * kBatchS)));
  }
  Restart({.threads = 2, .checkpoint_core_s = 0, .min_admitted_time = absl::ZeroDuration()});
  std::mt19937 random(11);  // NOLINT(bugprone-random-generator-seed)
  std::map<int64_t, size_t> picks;
  for (int round = 0; round < 40; ++round) {
    const size_t pick = random() % pool.size();
    const int64_t id = Submit({pool[pick], pool[random() % pool.size()]},
                              {.owner = absl::StrCat(random() % 3),
                               .priority = static_cast<int32_t>(random() % 3),
                               .recompute = random() % 2 == 0});
    picks[id] = pick;
    if (random() % 4 == 0) Must(queue_->Cancel(1 + static_cast<int64_t>(random() % id)));
    if (random() % 3 == 0) Must(PruneCache(*store_, {.max_bytes = 0}));
  }
  for (const auto& [id, pick] : picks) {
    const std::vector<Outcome> outcomes = Finish(id);
    EXPECT_EQ(std::ssize(outcomes), ProgressOf(id).done_units);
    if (outcomes.empty() || outcomes[0].unit != 0) continue;
    EXPECT_EQ(FiringIn(outcomes[0]), truth[pick]);
    EXPECT_EQ(std::ssize(SpikesOf(id)), truth[pick].spikes);
  }
}

}  // namespace
}  // namespace heminode::server
