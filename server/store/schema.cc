#include "server/store/schema.h"

#include <array>

#include "absl/strings/str_cat.h"
#include "heminode/status_macros.h"

namespace heminode::server {
namespace {

constexpr int64_t kApplicationId = 0x48454d49;  // "HEMI"

// Times are microseconds since 1970.
constexpr const char* kVersion1 = R"sql(
CREATE TABLE jobs (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  owner TEXT NOT NULL, request_id TEXT NOT NULL, label TEXT NOT NULL, priority INTEGER NOT NULL,
  recompute INTEGER NOT NULL, engine_version INTEGER NOT NULL, kind INTEGER NOT NULL,
  records INTEGER NOT NULL, description TEXT NOT NULL, warnings TEXT NOT NULL,
  total_units INTEGER NOT NULL, cost_s REAL NOT NULL, create_time INTEGER NOT NULL,
  state INTEGER NOT NULL DEFAULT 1, done_units INTEGER NOT NULL DEFAULT 0,
  cached_units INTEGER NOT NULL DEFAULT 0, failed_units INTEGER NOT NULL DEFAULT 0,
  done_cost_s REAL NOT NULL DEFAULT 0, core_s REAL NOT NULL DEFAULT 0,
  error TEXT NOT NULL DEFAULT '', end_time INTEGER);
CREATE UNIQUE INDEX jobs_by_request ON jobs (owner, request_id) WHERE request_id != '';
CREATE INDEX active_jobs ON jobs (id) WHERE end_time IS NULL;
CREATE TABLE specs (job INTEGER PRIMARY KEY, spec BLOB NOT NULL);
-- Jobs that are gone, but whose outcomes may not all be yet.
CREATE TABLE deleted_jobs (job INTEGER PRIMARY KEY);

-- A row holds a firing result (trials is set), a failure (error is set), or else thresholds.
CREATE TABLE outcomes (
  job INTEGER NOT NULL, unit INTEGER NOT NULL, cached INTEGER NOT NULL, capped INTEGER NOT NULL,
  rate_hz REAL, rate_se_hz REAL, cv REAL, cv_se REAL, spikes INTEGER, measured_s REAL,
  trials INTEGER, onset_current REAL, offset_current REAL, limit_current REAL, error TEXT,
  PRIMARY KEY (job, unit)) WITHOUT ROWID;

CREATE TABLE entries (
  id INTEGER PRIMARY KEY,
  digest BLOB NOT NULL, batch INTEGER NOT NULL, duration_us INTEGER NOT NULL,
  result BLOB NOT NULL, core_s REAL NOT NULL, job INTEGER NOT NULL, recording INTEGER NOT NULL,
  bytes INTEGER NOT NULL, use_time INTEGER NOT NULL,
  UNIQUE (digest, batch, duration_us));
CREATE TABLE checkpoints (
  digest BLOB NOT NULL, batch INTEGER NOT NULL, duration_us INTEGER NOT NULL,
  scope INTEGER NOT NULL, core_s REAL NOT NULL, recording INTEGER NOT NULL,
  recorded_bytes INTEGER NOT NULL, save_time INTEGER NOT NULL, state BLOB NOT NULL,
  UNIQUE (digest, batch, duration_us, scope));
CREATE TABLE totals (
  entries INTEGER NOT NULL, bytes INTEGER NOT NULL, hits INTEGER NOT NULL,
  misses INTEGER NOT NULL, spent_core_s REAL NOT NULL, saved_core_s REAL NOT NULL);
INSERT INTO totals VALUES (0, 0, 0, 0, 0, 0);

CREATE TABLE recordings (
  id INTEGER PRIMARY KEY,
  first_trial INTEGER NOT NULL, trials INTEGER NOT NULL, trial_duration_ms REAL NOT NULL);
CREATE TABLE chunks (
  id INTEGER PRIMARY KEY, recording INTEGER NOT NULL, trial INTEGER NOT NULL, bytes BLOB NOT NULL);
CREATE INDEX chunks_by_trial ON chunks (recording, trial);
CREATE TABLE job_recordings (
  job INTEGER NOT NULL, unit INTEGER NOT NULL, position INTEGER NOT NULL,
  recording INTEGER NOT NULL, PRIMARY KEY (job, unit, position)) WITHOUT ROWID;

CREATE TABLE members (
  name TEXT PRIMARY KEY, role TEXT NOT NULL, token_hash BLOB NOT NULL UNIQUE,
  create_time INTEGER NOT NULL) WITHOUT ROWID;
)sql";

// Adding a column rewrites no row, so a database of any size needs only a few pages of free space.
constexpr const char* kVersion2 = R"sql(
-- The outcome of any kind of job, as EncodeNumbers writes it. The columns from capped to
-- limit_current are used only by rows from version 1, in which this is NULL.
ALTER TABLE outcomes ADD COLUMN numbers BLOB;
-- The spec as it was submitted, without its tree. NULL for a job from version 1.
ALTER TABLE specs ADD COLUMN requested BLOB;
-- The job that the batch was computed for, or NULL if that is not known.
ALTER TABLE checkpoints ADD COLUMN job INTEGER;
)sql";

constexpr std::array kMigrations = {kVersion1, kVersion2};

}  // namespace

std::span<const char* const> Migrations() { return kMigrations; }

absl::Status CheckVersion(Connection& connection, std::span<const char* const> migrations) {
  HEMINODE_ASSIGN_OR_RETURN(const int64_t id, connection.Integer("PRAGMA application_id"));
  HEMINODE_ASSIGN_OR_RETURN(const int64_t version, connection.Integer("PRAGMA user_version"));
  if (id == kApplicationId && version > std::ssize(migrations)) {
    return absl::FailedPreconditionError(absl::StrCat(
        "the database is from a newer version of Heminode (its schema version is ", version,
        ", and this server knows up to ", migrations.size(), "), so upgrade the server"));
  }
  HEMINODE_ASSIGN_OR_RETURN(const int64_t tables,
                            connection.Integer("SELECT count(*) FROM sqlite_schema"));
  const bool is_empty = id == 0 && version == 0 && tables == 0;
  if (is_empty || (id == kApplicationId && version > 0)) return absl::OkStatus();
  return absl::FailedPreconditionError("the database is not Heminode's");
}

absl::Status CheckPages(Connection& connection) {
  std::string verdict;
  HEMINODE_RETURN_IF_ERROR(
      connection.Query("PRAGMA quick_check(1)", {}, [&](SqlRow& row) { row.Read(verdict); }));
  if (verdict == "ok") return absl::OkStatus();
  // The last line says what is wrong; one before it only names the database.
  return absl::DataLossError(
      absl::StrCat("the database is corrupt (", verdict.substr(verdict.rfind('\n') + 1), ")"));
}

absl::Status Migrate(Connection& connection, std::span<const char* const> migrations) {
  HEMINODE_ASSIGN_OR_RETURN(const int64_t version, connection.Integer("PRAGMA user_version"));
  if (version >= std::ssize(migrations)) return absl::OkStatus();
  return connection.Transact([&](Connection&) -> absl::Status {
    for (const char* script : migrations.subspan(version)) {
      HEMINODE_RETURN_IF_ERROR(connection.RunScript(script));
    }
    return connection.RunScript(absl::StrCat("PRAGMA application_id = ", kApplicationId,
                                             "; PRAGMA user_version = ", migrations.size()));
  });
}

}  // namespace heminode::server
