#include "server/store/store.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <fstream>
#include <map>
#include <sstream>

#include "absl/time/clock.h"
#include "server/store/changes.h"
#include "server/store/connection.h"
#include "server/store/schema.h"
#include "server/store/upkeep.h"
#include "tests/server/store/scratch_directory.h"

namespace heminode::server {
namespace {

namespace fs = std::filesystem;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

class StoreTest : public testing::Test {
 protected:
  fs::path File() const { return directory_.path() / kDatabaseFile; }

  int64_t AddJob(const std::string& owner = "ada", bool records = false) {
    return Must(
        InsertJob(*store_, {.owner = owner, .records = records, .total_units = 9}, {"spec"}));
  }
  void EndJob(int64_t id, absl::Time time = absl::Now()) {
    Must(Commit(*store_, {.jobs = {{id, {.state = JobState::kSucceeded, .end_time = time}}}}));
  }
  static EntryKey Key(int64_t index) { return {{'k'}, {index, 1000}}; }
  void AddEntry(int64_t index, absl::Time use_time) {
    const Entry entry = {.result = std::string(256, 'r'), .use_time = use_time};
    Must(Commit(*store_, {.batches = {{.key = Key(index), .state = entry}}}));
  }
  bool IsCached(int64_t index) { return Must(ReadEntry(*store_, Key(index))).has_value(); }
  int64_t Count(const std::string& table) {
    int64_t rows = 0;
    Must(store_->Read([&](Connection& connection) {
      rows = Must(connection.Integer("SELECT count(*) FROM " + table));
      return absl::OkStatus();
    }));
    return rows;
  }

  void RunOnClosedFile(const std::string& sql) {
    store_.reset();
    Must(Must(Connection::Open(File(), Connection::Mode::kWrite))->RunScript(sql));
  }
  std::map<fs::path, std::string> Contents() const {
    std::map<fs::path, std::string> contents;
    for (const fs::path& file : fs::directory_iterator(directory_.path())) {
      contents[file] = file.filename() == kReserveFile
                           ? std::to_string(fs::file_size(file))
                           : (std::ostringstream() << std::ifstream(file).rdbuf()).str();
    }
    return contents;
  }
  void ExpectRefusedAndUntouched(const std::string& cause) {
    const auto before = Contents();
    EXPECT_THAT(Store::Open(directory_.path()).status().ToString(), HasSubstr(cause));
    EXPECT_TRUE(Contents() == before);
  }

  ScratchDirectory directory_;
  std::unique_ptr<Store> store_ = Must(Store::Open(directory_.path()));
};

TEST_F(StoreTest, RefusesASecondUserOfTheDirectory) {
  EXPECT_TRUE(absl::IsAlreadyExists(Store::Open(directory_.path()).status()));
  store_.reset();
  EXPECT_TRUE(Store::Open(directory_.path()).ok());
}

TEST_F(StoreTest, TakesAnyDirectoryName) {
  const fs::path odd = directory_.path() / "a b?mode=ro#%41é";
  Must(InsertJob(*Must(Store::Open(odd)), {}, {}));
  EXPECT_TRUE(ReadJob(*Must(Store::Open(odd)), 1).ok());
  EXPECT_TRUE(fs::exists(odd / kDatabaseFile));
}

TEST_F(StoreTest, RefusesANewerDatabase) {
  RunOnClosedFile("PRAGMA user_version = 99");
  ExpectRefusedAndUntouched("newer version");
}

TEST_F(StoreTest, RefusesAnotherProgramsDatabase) {
  RunOnClosedFile("PRAGMA application_id = 0; PRAGMA user_version = 0");
  ExpectRefusedAndUntouched("not Heminode's");
}

TEST_F(StoreTest, RefusesADatabaseWithAnyPageOverwritten) {
  constexpr int kPageBytes = 4096;
  for (int i = 0; i < 40; ++i) AddEntry(i, absl::Now());
  store_.reset();
  const std::string sound = Contents()[File()];
  for (size_t offset = 0; offset < sound.size(); offset += kPageBytes) {
    SCOPED_TRACE(offset);
    fs::remove(File());
    std::ofstream(File()) << std::string(sound).replace(offset, kPageBytes, kPageBytes, 'x');
    ExpectRefusedAndUntouched("corrupt");
  }
}

TEST_F(StoreTest, RefusesATruncatedDatabase) {
  store_.reset();
  fs::resize_file(File(), fs::file_size(File()) / 2);
  ExpectRefusedAndUntouched("corrupt");
}

TEST_F(StoreTest, MigratesWhollyOrNotAtAll) {
  AddJob();
  store_.reset();
  const auto connection = Must(Connection::Open(File(), Connection::Mode::kWrite));
  std::vector<const char*> scripts(Migrations().begin(), Migrations().end());
  scripts.insert(scripts.end(), {"ALTER TABLE jobs ADD later DEFAULT 7", "nonsense"});
  EXPECT_FALSE(Migrate(*connection, scripts).ok());
  EXPECT_EQ(Must(connection->Integer("PRAGMA user_version")), std::ssize(Migrations()));

  scripts.pop_back();
  Must(Migrate(*connection, scripts));
  EXPECT_EQ(Must(connection->Integer("SELECT later FROM jobs")), 7);
  EXPECT_TRUE(CheckVersion(*connection, scripts).ok());
  EXPECT_FALSE(CheckVersion(*connection, Migrations()).ok());
}

TEST_F(StoreTest, KeepsUsersTextAsText) {
  const std::string text = std::string("x'); DROP TABLE jobs; --\0é", 27);
  const JobRecord job = {.owner = text, .request_id = text, .label = text, .warnings = {"a", "b"}};
  const int64_t id = Must(InsertJob(*store_, job, {text, text + "!"}));
  const JobRecord read = Must(ReadJobByRequest(*store_, text, text));
  EXPECT_EQ(read.id, id);
  EXPECT_EQ(read.label, text);
  EXPECT_EQ(read.warnings, job.warnings);
  EXPECT_EQ(Must(ReadJobSpec(*store_, id)), text);
  EXPECT_EQ(Must(ReadJobSpecs(*store_, id)).requested, text + "!");
}

TEST_F(StoreTest, ListsJobsNewestFirst) {
  for (const char* owner : {"ada", "bob", "ada", "ada"}) AddJob(owner);
  EndJob(3);
  const auto ids = [&](const JobFilter& filter) {
    std::vector<int64_t> found;
    for (const JobRecord& job : Must(ReadJobs(*store_, filter))) found.push_back(job.id);
    return found;
  };
  EXPECT_THAT(ids({}), ElementsAre(4, 3, 2, 1));
  EXPECT_THAT(ids({.owner = "ada", .active_only = true}), ElementsAre(4, 1));
  EXPECT_THAT(ids({.before_id = 4, .limit = 2}), ElementsAre(3, 2));
}

TEST(JobIdTest, HasOneSpelling) {
  EXPECT_EQ(Must(ParseJobId("12")), 12);
  for (const char* text : {"", "012", " 12", "+12", "12x", "99999999999999999999"}) {
    EXPECT_TRUE(absl::IsNotFound(ParseJobId(text).status())) << text;
  }
}

TEST_F(StoreTest, ReadsOutcomesBackExactly) {
  const Numbers numbers = {0.1 + 0.2, 1e-300, 0x1p40};
  const int64_t id = AddJob();
  Must(Commit(*store_, {.units = {{id, {.unit = 7, .error = "why"}},
                                  {id, {.unit = 1, .cached = true, .numbers = numbers}},
                                  {id, {.unit = 2, .numbers = {kUndefined, 29.059}}},
                                  {id, {.unit = 8}}}}));
  const std::vector<Outcome> read = Must(ReadOutcomes(*store_, id, 1, 8));
  ASSERT_EQ(read.size(), 3);
  EXPECT_TRUE(read[0].cached);
  EXPECT_EQ(read[0].numbers, numbers);
  EXPECT_EQ(NumberAt(read[1].numbers, 0), std::nullopt);
  EXPECT_EQ(NumberAt(read[1].numbers, 1), 29.059);
  EXPECT_EQ(read[2].error, "why");
  EXPECT_THAT(Must(ReadEndedUnits(*store_, id, 9)), ElementsAre(0, 1, 1, 0, 0, 0, 0, 1, 1));
}

TEST_F(StoreTest, AFullDatabaseRefusesAWriteWholeAndRecovers) {
  const auto limit_pages = [&](const std::string& pages) {
    Must(store_->Write(Durability::kProcessDeath, [&](Connection& connection) {
      return connection.RunScript("PRAGMA max_page_count = " + pages);
    }));
  };
  const std::string spec(100'000, 's');
  limit_pages("1");  // That is, as many as there are.
  EXPECT_TRUE(absl::IsResourceExhausted(InsertJob(*store_, {}, {spec}).status()));
  EXPECT_EQ(Count("jobs"), 0);
  limit_pages("100000");
  EXPECT_EQ(Must(ReadJobSpec(*store_, Must(InsertJob(*store_, {}, {spec})))), spec);
}

TEST_F(StoreTest, PrunesTheLeastRecentlyUsed) {
  for (int day = 0; day < 5; ++day) AddEntry(day, absl::UnixEpoch() + absl::Hours(24 * day));
  AddEntry(4, absl::Now());  // Replaces, and so adds nothing.
  Must(Commit(*store_, {.used_entries = {Key(0)}}));
  const int64_t entry_bytes = Must(ReadCacheTotals(*store_)).bytes / 5;

  EXPECT_EQ(Must(PruneCache(*store_, {})).entries, 0);
  EXPECT_EQ(Must(PruneCache(*store_, {.unused_since = absl::FromUnixSeconds(90'000)})).entries, 1);
  EXPECT_EQ(Must(PruneCache(*store_, {.max_bytes = 3 * entry_bytes})).bytes, entry_bytes);
  EXPECT_THAT((std::vector{IsCached(0), IsCached(1), IsCached(2), IsCached(3), IsCached(4)}),
              ElementsAre(true, false, false, true, true));
  EXPECT_EQ(Must(ReadCacheTotals(*store_)).entries, 3);
  EXPECT_EQ(Must(ReadCacheTotals(*store_)).bytes, 3 * entry_bytes);
}

TEST_F(StoreTest, KeepsARecordingUntilNothingCanNeedIt) {
  const int64_t id = AddJob("ada", /*records=*/true);
  const std::string one_spike(sizeof(double), '\0');
  Must(Commit(*store_, {.batches = {{.key = Key(0),
                                     .state = Entry{.recording = 1},
                                     .trials = {.first = 4, .count = 2},
                                     .chunks = std::vector<Chunk>(9, {1, 5, one_spike})}}}));
  std::optional<Entry> found = Must(ReadEntry(*store_, Key(0)));
  Must(PruneCache(*store_, {.max_bytes = 0}));  // Before the job has linked to it.
  Must(Commit(*store_, {.units = {{id, {.unit = 0}, {1}}}}));
  found.reset();
  EndJob(id);
  Must(PruneCache(*store_, {.max_bytes = 0}));

  std::map<int64_t, size_t> spikes_by_trial;
  Must(VisitSpikes(*store_, id, 0, [&](const StoredSpikes& chunk) {
    spikes_by_trial[chunk.trial] += chunk.times_ms.size();
    return absl::OkStatus();
  }));
  EXPECT_THAT(spikes_by_trial, ElementsAre(testing::Pair(4, 0), testing::Pair(5, 9)));

  AddJob("bob", /*records=*/true);  // An unfinished job keeps only the recordings that it holds.
  Must(DeleteJob(*store_, id));
  EXPECT_EQ(Count("specs"), 1);
  for (const char* table : {"chunks", "recordings", "job_recordings", "outcomes"}) {
    EXPECT_EQ(Count(table), 0) << table;
  }
}

TEST_F(StoreTest, DeletesOnlyJobsThatHaveEndedAndNeverReusesAnId) {
  const int64_t running = AddJob();
  const int64_t recent = AddJob();
  const int64_t old = AddJob();
  EndJob(recent);
  EndJob(old, absl::UnixEpoch());
  EXPECT_TRUE(absl::IsFailedPrecondition(DeleteJob(*store_, running)));
  EXPECT_EQ(Must(DeleteJobsEndedBefore(*store_, absl::Now() - absl::Hours(1))), 1);
  EXPECT_TRUE(absl::IsNotFound(ReadJob(*store_, old).status()));
  EXPECT_TRUE(ReadJob(*store_, recent).ok());
  EXPECT_GT(AddJob(), old);
}

TEST_F(StoreTest, ABackupRestores) {
  const int64_t id = AddJob();
  AddEntry(0, absl::Now());
  const ScratchDirectory elsewhere;
  const fs::path copy = elsewhere.path() / kDatabaseFile;
  const int64_t bytes = Must(Backup(*store_, copy));
  EXPECT_EQ(bytes, fs::file_size(copy));
  EXPECT_TRUE(absl::IsAlreadyExists(Backup(*store_, copy).status()));

  store_ = Must(Store::Open(elsewhere.path()));
  EXPECT_EQ(Must(ReadJob(*store_, id)).owner, "ada");
  EXPECT_TRUE(IsCached(0));
  store_.reset();
}

}  // namespace
}  // namespace heminode::server
