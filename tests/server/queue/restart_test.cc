#include "server/queue/restart.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "server/store/connection.h"
#include "server/store/upkeep.h"
#include "tests/server/queue/queue_fixture.h"

namespace heminode::server {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

class RestartTest : public QueueTest {
 protected:
  void Change(const std::string& sql) {
    Must(store_->Write(Durability::kProcessDeath,
                       [&](Connection& connection) { return connection.RunScript(sql); }));
  }
  int64_t Count(const std::string& rows) {
    int64_t count = 0;
    Must(store_->Read([&](Connection& connection) {
      count = Must(connection.Integer("SELECT count(*) FROM " + rows));
      return absl::OkStatus();
    }));
    return count;
  }

  // A job that engine 1 left with the first of its two units done. That unit's outcome and spikes
  // differ from this engine's, and its cache entry is under another key.
  int64_t HalfRunJob() {
    const int64_t id = Submit(units_);
    expected_ = Finish(id);
    expected_spikes_ = SpikesOf(id);
    queue_.reset();
    Change(R"sql(
        UPDATE jobs SET engine_version = 1, state = 2, end_time = NULL, done_units = 1, cost_s = 99;
        DELETE FROM outcomes WHERE unit = 1;
        DELETE FROM job_recordings WHERE unit = 1;
        UPDATE outcomes SET numbers = zeroblob(length(numbers));
        UPDATE chunks SET bytes = zeroblob(length(bytes));
        UPDATE entries SET digest = randomblob(16);
        INSERT INTO checkpoints SELECT randomblob(16), 0, 1, 0, 1, 0, 0, 0, 'old', id FROM jobs;
        INSERT INTO checkpoints VALUES (randomblob(16), 0, 1, 0, 1, 0, 0, 0, 'older', NULL);)sql");
    return id;
  }

  void ExpectOnlyThisEnginesResults(int64_t id) {
    const std::vector<Outcome> outcomes = Finish(id);
    ASSERT_EQ(outcomes.size(), 2);
    for (size_t i = 0; i < 2; ++i) EXPECT_EQ(FiringIn(outcomes[i]), FiringIn(expected_[i]));
    EXPECT_EQ(SpikesOf(id), expected_spikes_);
    const JobRecord job = Must(ReadJob(*store_, id));
    EXPECT_EQ(job.progress.state, JobState::kSucceeded);
    EXPECT_EQ(job.progress.done_units, 2);
    EXPECT_EQ(job.engine_version, kEngineVersion);
    EXPECT_DOUBLE_EQ(job.expected_core_s, job.progress.done_expected_core_s);
    EXPECT_THAT(job.warnings, ElementsAre(HasSubstr("started again; it had finished 1 of its 2")));
    EXPECT_EQ(Count("checkpoints"), 0);
  }

  const std::vector<WorkPtr> units_ = {FiringOf(Quick(1), 1, {.spikes = true}),
                                       FiringOf(Quick(2), 1, {.spikes = true})};
  std::vector<Outcome> expected_;
  std::vector<double> expected_spikes_;
};

TEST_F(RestartTest, AHalfRunJobOfAnotherEngineStartsAgain) {
  const int64_t id = HalfRunJob();
  Restart({});
  ExpectOnlyThisEnginesResults(id);
  // The old spikes belong only to the old cache entries.
  Must(PruneCache(*store_, {.max_bytes = 0}));
  EXPECT_EQ(Count("chunks WHERE bytes = zeroblob(length(bytes))"), 0);
  EXPECT_EQ(SpikesOf(id), expected_spikes_);
}

// A trigger that refuses one write leaves the database as a crash just before that write would.
class InterruptedRestartTest : public RestartTest,
                               public testing::WithParamInterface<const char*> {};

TEST_P(InterruptedRestartTest, IsCompletedByTheNextStart) {
  const int64_t id = HalfRunJob();
  Change(absl::StrCat("CREATE TRIGGER fault BEFORE ", GetParam(),
                      " BEGIN SELECT RAISE(ABORT, 'a fault'); END"));
  const Planner planner = {.restore = [&](std::string_view) { return PlanOf(0); }};
  EXPECT_THAT(Queue::Start(*store_, {}, planner).status().ToString(), HasSubstr("a fault"));
  EXPECT_NE(Must(ReadJob(*store_, id)).engine_version, kEngineVersion);
  Change("DROP TRIGGER fault");
  Restart({});
  ExpectOnlyThisEnginesResults(id);
}

INSTANTIATE_TEST_SUITE_P(AtEachWrite, InterruptedRestartTest,
                         testing::Values("UPDATE ON jobs", "DELETE ON checkpoints",
                                         "DELETE ON outcomes", "DELETE ON job_recordings",
                                         "UPDATE ON jobs WHEN new.engine_version > 1"));

TEST_F(RestartTest, AJobThatCannotBePlannedFailsAndKeepsItsResults) {
  const int64_t id = HalfRunJob();
  queue_ = Must(Queue::Start(*store_, {}, {.restore = [](std::string_view) {
    return absl::DataLossError("its spec is damaged");
  }}));
  EXPECT_EQ(Finish(id).size(), 1);
  EXPECT_EQ(ProgressOf(id).state, JobState::kFailed);
  EXPECT_EQ(Must(ReadJob(*store_, id)).engine_version, 1);
}

TEST_F(RestartTest, AJobWithAllItsUnitsEndsAsItsOwnEnginesJob) {
  const int64_t id = Submit(units_);
  Finish(id);
  queue_.reset();
  Change("UPDATE jobs SET engine_version = 1, state = 2, end_time = NULL");
  Restart({});
  EXPECT_EQ(Finish(id).size(), 2);
  const JobRecord job = Must(ReadJob(*store_, id));
  EXPECT_EQ(job.progress.state, JobState::kSucceeded);
  EXPECT_EQ(job.engine_version, 1);
  EXPECT_THAT(job.warnings, IsEmpty());
}

}  // namespace
}  // namespace heminode::server
