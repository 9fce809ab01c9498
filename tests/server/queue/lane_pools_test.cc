#include <gtest/gtest.h>

#include <algorithm>
#include <atomic>
#include <vector>

#include "tests/server/queue/queue_fixture.h"

namespace heminode::server {
namespace {

// Counts how its batches are advanced.
class CountedWork final : public Work {
 public:
  CountedWork(WorkPtr work, std::atomic<int>& lone_slices)
      : Work({{work->digest().begin(), work->digest().end()}, "", work->extent()},
             work->expected_core_s()),
        work_(std::move(work)),
        lone_slices_(lone_slices) {}

  std::unique_ptr<BatchMerger> StartMerge() const override { return work_->StartMerge(); }
  std::unique_ptr<BatchComputation> StartBatch(Batch batch) const override {
    return std::make_unique<Counted>(work_->StartBatch(batch), lone_slices_);
  }
  double ExpectedCoreSeconds(Batch batch) const override {
    return work_->ExpectedCoreSeconds(batch);
  }
  std::optional<LaneSharing> SharingOf(Batch batch) const override {
    return work_->SharingOf(batch);
  }
  bool HasBatch(Batch batch) const override { return work_->HasBatch(batch); }
  bool IsResultOf(Batch batch, std::string_view bytes) const override {
    return work_->IsResultOf(batch, bytes);
  }

 private:
  class Counted final : public BatchComputation {
   public:
    Counted(std::unique_ptr<BatchComputation> batch, std::atomic<int>& lone_slices)
        : batch_(std::move(batch)), lone_slices_(lone_slices) {}
    absl::Status Advance(double core_s) override {
      ++lone_slices_;
      return batch_->Advance(core_s);
    }
    internal::BatchRun* shared_run() override { return batch_->shared_run(); }
    bool done() const override { return batch_->done(); }
    std::string result() const override { return batch_->result(); }

   private:
    std::unique_ptr<BatchComputation> batch_;
    std::atomic<int>& lone_slices_;
  };

  WorkPtr work_;
  std::atomic<int>& lone_slices_;
};

class LanePoolsTest : public QueueTest {
 protected:
  static constexpr double kShortS = 0.5;
  ~LanePoolsTest() override { queue_.reset(); }

  // Neighbours have different steps, so a unit's partners are far from it.
  static Parameters At(int64_t unit) {
    Parameters parameters = Quick(unit);
    parameters.dt_us = 100 - static_cast<double>(unit % 20);
    return parameters;
  }
  std::vector<WorkPtr> Sweep(int first, int end) {
    std::vector<WorkPtr> sweep;
    for (int unit = first; unit < end; ++unit) {
      sweep.push_back(std::make_shared<CountedWork>(FiringOf(At(unit), kShortS), lone_slices_));
    }
    return sweep;
  }
  void ExpectRight(int64_t id, int first) {
    const std::vector<Outcome> outcomes = Finish(id);
    EXPECT_EQ(ProgressOf(id).state, JobState::kSucceeded);
    for (const Outcome& outcome : outcomes) {
      EXPECT_EQ(FiringIn(outcome), Must(Simulate(SmallTree(), At(first + outcome.unit), kShortS)));
    }
  }

  std::atomic<int> lone_slices_ = 0;
};

TEST_F(LanePoolsTest, PartnersAreFoundAmongOtherUnitsAndAmongCachedOnes) {
  Restart({.threads = 1});
  Finish(Submit(Sweep(40, 100)));
  const int64_t id = Submit(Sweep(0, 140));
  ExpectRight(id, 0);
  EXPECT_EQ(ProgressOf(id).cached_units, 60);
  EXPECT_EQ(lone_slices_, 0);
}

TEST_F(LanePoolsTest, OverlappingJobsFinishWhileOthersAreCancelledOrSuspended) {
  tree_nodes_ = 5000;
  Restart({.threads = 2, .min_admitted_time = absl::Milliseconds(1)});
  std::vector<int64_t> ids(8);
  for (int i = 0; i < 8; ++i) ids[i] = Submit(Sweep(30 * i, 30 * i + 120));
  for (int i = 0; i < 8; i += 2) {
    WaitForWork(ids[i], 0);
    Must(queue_->Cancel(ids[i]));
  }
  for (int i = 1; i < 8; i += 2) ExpectRight(ids[i], 30 * i);
}

}  // namespace
}  // namespace heminode::server
