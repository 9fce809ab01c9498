#include "server/store/upkeep.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <span>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "heminode/status_macros.h"
#include "server/store/cache.h"
#include "server/store/connection.h"
#include "server/store/jobs.h"

namespace heminode::server {
namespace {

// How much one transaction deletes, so that results and new jobs wait for milliseconds only.
constexpr int64_t kRowsAtOnce = 4096;
constexpr int64_t kChunksDeletedAtOnce = 64;

absl::StatusOr<std::vector<int64_t>> SelectIds(const Store& store, std::string_view sql,
                                               Connection::Values values = {}) {
  std::vector<int64_t> ids;
  HEMINODE_RETURN_IF_ERROR(store.Read([&](Connection& connection) {
    return connection.Query(sql, values, [&](SqlRow& row) { row.Read(ids.emplace_back()); });
  }));
  return ids;
}

// Runs `sql`, each time in a transaction of its own, until it changes nothing.
absl::Status DeleteInPieces(Store& store, std::string_view sql, Connection::Values values) {
  for (bool more = true; more;) {
    HEMINODE_RETURN_IF_ERROR(store.Write(Durability::kProcessDeath, [&](Connection& connection) {
      absl::Status status = connection.Run(sql, values);
      more = connection.changed_rows() > 0;
      return status;
    }));
  }
  return absl::OkStatus();
}

// Takes a job out of sight at once. Its bulk is left to Sweep.
absl::Status Unlist(Connection& connection, int64_t id) {
  HEMINODE_RETURN_IF_ERROR(connection.Run("DELETE FROM jobs WHERE id = ?", {id}));
  HEMINODE_RETURN_IF_ERROR(connection.Run("DELETE FROM specs WHERE job = ?", {id}));
  return connection.Run("INSERT OR IGNORE INTO deleted_jobs VALUES (?)", {id});
}

// Deletes what nothing refers to any more, and finishes any such work that a crash cut short.
absl::Status Sweep(Store& store) {
  HEMINODE_ASSIGN_OR_RETURN(const auto jobs, SelectIds(store, "SELECT job FROM deleted_jobs"));
  for (const int64_t job : jobs) {
    for (const char* table : {"outcomes", "job_recordings"}) {
      HEMINODE_RETURN_IF_ERROR(
          DeleteInPieces(store,
                         absl::StrCat("DELETE FROM ", table, " WHERE job = ?1 AND unit < ?2 + ",
                                      "(SELECT min(unit) FROM ", table, " WHERE job = ?1)"),
                         {job, kRowsAtOnce}));
    }
    HEMINODE_RETURN_IF_ERROR(
        DeleteInPieces(store, "DELETE FROM deleted_jobs WHERE job = ?", {job}));
  }
  // An unfinished job may have found a recording in the cache and not yet have linked to it.
  HEMINODE_ASSIGN_OR_RETURN(const auto recordings, SelectIds(store, R"sql(
      SELECT id FROM recordings
      WHERE NOT EXISTS (SELECT 1 FROM jobs WHERE end_time IS NULL AND records)
        AND id NOT IN (SELECT recording FROM job_recordings)
        AND id NOT IN (SELECT recording FROM checkpoints)
        AND id NOT IN (SELECT recording FROM entries WHERE recording != 0))sql"));
  for (const int64_t recording : recordings) {
    HEMINODE_RETURN_IF_ERROR(DeleteInPieces(
        store, "DELETE FROM chunks WHERE id IN (SELECT id FROM chunks WHERE recording = ? LIMIT ?)",
        {recording, kChunksDeletedAtOnce}));
    HEMINODE_RETURN_IF_ERROR(
        DeleteInPieces(store, "DELETE FROM recordings WHERE id = ?", {recording}));
  }
  return absl::OkStatus();
}

absl::StatusOr<Pruned> DeleteEntries(Store& store, std::span<const int64_t> ids) {
  Pruned pruned;
  HEMINODE_RETURN_IF_ERROR(store.Write(Durability::kProcessDeath, [&](Connection& connection) {
    pruned = {};
    for (const int64_t id : ids) {
      HEMINODE_RETURN_IF_ERROR(connection.Query("DELETE FROM entries WHERE id = ? RETURNING bytes",
                                                {id}, [&](SqlRow& row) {
                                                  int64_t bytes = 0;
                                                  row.Read(bytes);
                                                  pruned.bytes += bytes;
                                                  ++pruned.entries;
                                                }));
    }
    return AddToCacheTotals(connection, {.entries = -pruned.entries, .bytes = -pruned.bytes});
  }));
  return pruned;
}

}  // namespace

absl::StatusOr<int64_t> Backup(const Store& store, const std::filesystem::path& file) {
  std::error_code error;
  const std::string target = std::filesystem::absolute(file, error).string();
  if (std::filesystem::exists(target, error)) {
    return absl::AlreadyExistsError(target + " already exists");
  }
  // Half a backup must not pass for a whole one, so it gets its name last.
  std::string partial = target + ".partial-XXXXXX";
  const int descriptor = mkostemp(partial.data(), O_CLOEXEC);
  if (descriptor < 0) return absl::ErrnoToStatus(errno, "cannot write " + target);
  const absl::Cleanup tidy = [&] {
    close(descriptor);
    unlink(partial.c_str());
  };
  HEMINODE_RETURN_IF_ERROR(store.Read(
      [&](Connection& connection) { return connection.Run("VACUUM INTO ?", {partial}); }));
  if (fsync(descriptor) != 0 || rename(partial.c_str(), target.c_str()) != 0) {
    return absl::ErrnoToStatus(errno, "cannot write " + target);
  }
  return lseek(descriptor, 0, SEEK_END);
}

absl::Status DeleteJob(Store& store, int64_t id) {
  HEMINODE_ASSIGN_OR_RETURN(const JobRecord job, ReadJob(store, id));
  if (!HasEnded(job.progress.state)) {
    return absl::FailedPreconditionError(
        absl::StrCat("job ", id, " has not ended; cancel it first"));
  }
  HEMINODE_RETURN_IF_ERROR(store.Write(
      Durability::kPowerLoss, [&](Connection& connection) { return Unlist(connection, id); }));
  return Sweep(store);
}

absl::StatusOr<int64_t> DeleteJobsEndedBefore(Store& store, absl::Time time) {
  HEMINODE_ASSIGN_OR_RETURN(const auto ids,
                            SelectIds(store, "SELECT id FROM jobs WHERE end_time < ?", {time}));
  HEMINODE_RETURN_IF_ERROR(store.Write(Durability::kPowerLoss, [&](Connection& connection) {
    for (const int64_t id : ids) HEMINODE_RETURN_IF_ERROR(Unlist(connection, id));
    return absl::OkStatus();
  }));
  HEMINODE_RETURN_IF_ERROR(Sweep(store));
  HEMINODE_RETURN_IF_ERROR(store.Shrink());
  return std::ssize(ids);
}

absl::StatusOr<Pruned> PruneCache(Store& store, const PruneRule& rule) {
  HEMINODE_ASSIGN_OR_RETURN(const auto ids, SelectIds(store, R"sql(
      SELECT id FROM (
        SELECT id, use_time, sum(bytes) OVER (ORDER BY use_time DESC, id DESC) AS kept_bytes
        FROM entries)
      WHERE use_time < ? OR kept_bytes > ? ORDER BY id)sql",
                                                      {rule.unused_since, rule.max_bytes}));
  Pruned total;
  for (std::span<const int64_t> left = ids; !left.empty();) {
    const size_t count = std::min<size_t>(left.size(), kRowsAtOnce);
    HEMINODE_ASSIGN_OR_RETURN(const Pruned pruned, DeleteEntries(store, left.first(count)));
    total.entries += pruned.entries;
    total.bytes += pruned.bytes;
    left = left.subspan(count);
  }
  // These were left by cancelled jobs.
  HEMINODE_RETURN_IF_ERROR(DeleteInPieces(store, R"sql(
      DELETE FROM checkpoints WHERE NOT EXISTS (
        SELECT 1 FROM jobs WHERE end_time IS NULL AND create_time <= save_time))sql",
                                          {}));
  HEMINODE_RETURN_IF_ERROR(Sweep(store));
  HEMINODE_RETURN_IF_ERROR(store.Shrink());
  return total;
}

}  // namespace heminode::server
