#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/server/queue/queue_fixture.h"

namespace heminode::server {
namespace {

// A job's spec is its number of units. It gets two more until its units have fired enough spikes.
class RoundsTest : public QueueTest {
 protected:
  static constexpr int64_t kWantedSpikes = 20'000;
  static constexpr double kUnitS = 40;

  static JobPlan GrowingPlan() {
    return {.units = [](int64_t unit) { return FiringOf(Quick(unit), kUnitS); },
            .has_rounds = true};
  }

  absl::StatusOr<std::optional<NextRound>> Grow(int64_t job) {
    const std::vector<Outcome> outcomes = Must(ReadOutcomes(*store_, job, 0, INT64_MAX));
    const int64_t units = std::ssize(outcomes);
    EXPECT_EQ(absl::StrCat(units), Must(ReadJobSpec(*store_, job)));
    if (units >= fail_at_units_) return absl::InternalError("no plan");
    int64_t spikes = 0;
    for (const Outcome& outcome : outcomes) spikes += FiringIn(outcome).spikes;
    if (spikes >= kWantedSpikes) return std::nullopt;
    return NextRound{absl::StrCat(units + 2), units + 2, 1};
  }

  void StartQueue() {
    queue_.reset();
    queue_ = Must(Queue::Start(*store_, {.threads = 3},
                               {.restore = [](std::string_view) { return GrowingPlan(); },
                                .next_round = [this](int64_t job) { return Grow(job); }}));
  }

  int64_t SubmitGrowing() {
    return Must(queue_->Submit({.total_units = 2}, {"2"}, GrowingPlan())).record.id;
  }

  void TearDown() override { queue_.reset(); }

  int64_t fail_at_units_ = INT64_MAX;
};

TEST_F(RoundsTest, AJobGrowsUntilItsResultsSufficeAlsoThroughRestarts) {
  std::vector<Firing> expected;
  for (int64_t spikes = 0; spikes < kWantedSpikes || expected.size() % 2 != 0;) {
    spikes +=
        expected.emplace_back(Must(Simulate(SmallTree(), Quick(expected.size()), kUnitS))).spikes;
  }
  ASSERT_GT(expected.size(), 4);

  StartQueue();
  const int64_t id = SubmitGrowing();
  for (int64_t done = 1; !HasEnded(ProgressOf(id).state); done += 2) {
    WaitUntil([&] { return ProgressOf(id).done_units >= done || HasEnded(ProgressOf(id).state); });
    StartQueue();
  }
  std::vector<Firing> found;
  for (const Outcome& outcome : Finish(id)) found.push_back(FiringIn(outcome));
  EXPECT_EQ(found, expected);
  EXPECT_EQ(ProgressOf(id).state, JobState::kSucceeded);
  EXPECT_EQ(Must(ReadJob(*store_, id)).total_units, std::ssize(expected));
}

TEST_F(RoundsTest, ARoundThatCannotBePlannedFailsTheJobAndKeepsItsResults) {
  fail_at_units_ = 4;
  StartQueue();
  const int64_t id = SubmitGrowing();
  EXPECT_EQ(Finish(id).size(), 4);
  EXPECT_EQ(ProgressOf(id).state, JobState::kFailed);
  EXPECT_THAT(ProgressOf(id).error, testing::HasSubstr("no plan"));
}

}  // namespace
}  // namespace heminode::server
