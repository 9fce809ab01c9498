// Shards as threads, so that ThreadSanitizer sees them meet the server's own threads.

#include <gtest/gtest.h>

#include <atomic>
#include <thread>
#include <vector>

#include "server/queue/loans.h"
#include "tests/server/queue/queue_fixture.h"

namespace heminode::server {
namespace {

class LeasingTest : public QueueTest {
 protected:
  static std::vector<WorkPtr> Sweep(int units, double duration_s) {
    std::vector<WorkPtr> sweep;
    sweep.reserve(units);
    for (int seed = 0; seed < units; ++seed) sweep.push_back(FiringOf(Quick(seed), duration_s));
    return sweep;
  }

  // Computes loans until it is told that it is done, or until the server stops.
  void RunShard(int64_t id, const std::vector<WorkPtr>& units, Shard shard) {
    ShardReport report = {.shard = shard};
    while (true) {
      const absl::StatusOr<ShardOrders> orders = queue_->Exchange(id, report);
      EXPECT_TRUE(orders.ok() || absl::IsUnavailable(orders.status())) << orders.status();
      if (!orders.ok() || orders->done) return;
      report.uploads.clear();
      if (orders->loans.empty()) {
        absl::SleepFor(absl::Milliseconds(2));
        continue;
      }
      const Loan& loan = orders->loans.front();
      const auto computation = units.at(loan.unit)->StartBatch(loan.key.batch);
      while (!computation->done()) Must(computation->Advance(1));
      report.uploads.push_back({.loan = loan, .core_s = 0.01, .result = computation->result()});
      ++uploads_;
    }
  }

  std::vector<std::jthread> StartShards(int64_t id, const std::vector<WorkPtr>& units) {
    constexpr int32_t kShards = 3;
    std::vector<std::jthread> shards;
    shards.reserve(kShards);
    for (int32_t index = 0; index < kShards; ++index) {
      const Shard shard = {index, kShards, ++processes_, absl::Minutes(5)};
      shards.emplace_back([this, id, &units, shard] { RunShard(id, units, shard); });
    }
    return shards;
  }

  // Occupies the server's own threads, so that only shards compute the jobs submitted later.
  int64_t Block() { return Submit({FiringOf(Quick(999), kEndlessS)}, {.priority = 1}); }

  void ExpectRight(int64_t id, double duration_s) {
    const std::vector<Outcome> outcomes = Finish(id);
    EXPECT_EQ(ProgressOf(id).state, JobState::kSucceeded);
    for (const Outcome& outcome : outcomes) {
      EXPECT_EQ(FiringIn(outcome), Must(Simulate(SmallTree(), Quick(outcome.unit), duration_s)));
    }
  }

  std::atomic<int> uploads_ = 0;
  uint64_t processes_ = 0;
};

TEST_F(LeasingTest, ShardsTakeShortUnitsThatWaitToShareVectors) {
  const std::vector<WorkPtr> units = Sweep(300, 2);
  const int64_t id = Submit(units);
  const auto shards = StartShards(id, units);
  ExpectRight(id, 2);
}

TEST_F(LeasingTest, ShardsAndServerThreadsShareTwoEqualJobs) {
  const std::vector<WorkPtr> units = Sweep(12, 2 * kBatchS);
  const int64_t blocker = Block();
  const int64_t first = Submit(units);
  const int64_t second = Submit(units);
  const auto shards = StartShards(first, units);
  const auto more_shards = StartShards(second, units);
  WaitUntil([&] { return uploads_ >= 4; });
  Must(queue_->Cancel(blocker));
  ExpectRight(first, 2 * kBatchS);
  ExpectRight(second, 2 * kBatchS);
  EXPECT_EQ(Totals().misses, 12);
}

TEST_F(LeasingTest, TheLoansOfASilentShardAndOfACancelledJobComeBack) {
  const std::vector<WorkPtr> units = Sweep(6, kBatchS);
  const int64_t blocker = Block();
  const int64_t cancelled = Submit(units);
  const int64_t id = Submit(units);
  const auto borrow = [&](int64_t job, absl::Duration lease) {
    return Must(queue_->Exchange(job, {.shard = {0, 1, ++processes_, lease}})).loans.size();
  };
  WaitUntil([&] { return borrow(id, absl::Milliseconds(50)) > 0; });
  WaitUntil([&] { return borrow(cancelled, absl::Hours(1)) > 0; });
  Must(queue_->Cancel(cancelled));
  const auto shards = StartShards(id, units);
  Must(queue_->Cancel(blocker));
  ExpectRight(id, kBatchS);
}

TEST_F(LeasingTest, ShardsComputeAJobThatIsNotAdmitted) {
  tree_nodes_ = 50'000;
  Restart({.threads = 1, .min_admitted_time = absl::InfiniteDuration()});
  Block();
  Block();
  const std::vector<WorkPtr> units = Sweep(6, kBatchS);
  extra_expected_core_s_ = 100;  // So it is not a brief job.
  const int64_t id = Submit(units);
  EXPECT_EQ(PlansInMemory(), 2);
  RunShard(id, units, {0, 1, 1, absl::Minutes(5)});
  ExpectRight(id, kBatchS);
  EXPECT_EQ(uploads_, 6);
}

TEST_F(LeasingTest, TheServerStopsAndACancelComesWhileShardsAreCalling) {
  const std::vector<WorkPtr> units = Sweep(2, kEndlessS);
  const int64_t cancelled = Submit(units, {.recompute = true});
  const int64_t id = Submit(units);
  {
    const auto shards = StartShards(cancelled, units);
    const auto more_shards = StartShards(id, units);
    WaitUntil([&] { return uploads_ >= 12; });
    EXPECT_EQ(Must(queue_->Cancel(cancelled)).record.progress.state, JobState::kCancelled);
    queue_->Stop();
  }
  Restart({.threads = 1});
  EXPECT_FALSE(HasEnded(ProgressOf(id).state));
  EXPECT_GT(Totals().entries, 0);
}

}  // namespace
}  // namespace heminode::server
