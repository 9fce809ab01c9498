#include "server/store/upkeep.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <functional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "heminode/status_macros.h"
#include "server/store/cache.h"
#include "server/store/connection.h"
#include "server/store/jobs.h"

namespace heminode::server {
namespace {

// How much one transaction deletes, so that results and new jobs wait for milliseconds only, and so
// that its part of the write-ahead log fits in the reserved space.
constexpr int64_t kUnitsDeletedAtOnce = 4096;
constexpr int64_t kEntriesDeletedAtOnce = 1024;
constexpr int64_t kJobsDeletedAtOnce = 256;
constexpr int64_t kChunksDeletedAtOnce = 64;
constexpr int64_t kCheckpointsDeletedAtOnce = 4;
constexpr int64_t kPagesMovedAtOnce = 1024;

absl::StatusOr<std::vector<int64_t>> SelectIds(const Store& store, std::string_view sql,
                                               Connection::Values values = {}) {
  std::vector<int64_t> ids;
  HEMINODE_RETURN_IF_ERROR(store.Read([&](Connection& connection) {
    return connection.Query(sql, values, [&](SqlRow& row) { row.Read(ids.emplace_back()); });
  }));
  return ids;
}

// Calls `write_piece` until it returns false. It is told how many rows or pages to change in its
// one transaction: `count` at first, and fewer if the disk has no room for so many.
absl::Status InPieces(int64_t count, absl::FunctionRef<absl::StatusOr<bool>(int64_t)> write_piece) {
  while (true) {
    const absl::StatusOr<bool> more = write_piece(count);
    if (absl::IsResourceExhausted(more.status()) && count > 1) {
      count /= 2;
    } else if (!more.ok() || !*more) {
      return more.status();
    }
  }
}

// As InPieces, for each part of `ids` in turn.
absl::Status InPiecesOf(std::span<const int64_t> ids, int64_t at_once,
                        absl::FunctionRef<absl::Status(std::span<const int64_t>)> write_piece) {
  if (ids.empty()) return absl::OkStatus();
  return InPieces(at_once, [&](int64_t count) -> absl::StatusOr<bool> {
    const auto piece = ids.first(std::min<size_t>(count, ids.size()));
    HEMINODE_RETURN_IF_ERROR(write_piece(piece));
    ids = ids.subspan(piece.size());
    return !ids.empty();
  });
}

// Runs `sql` until it changes nothing. ?1 in it is `id`, and ?2 is how many rows to delete at once.
absl::Status DeleteInPieces(Store& store, std::string_view sql, int64_t id, int64_t at_once) {
  return InPieces(at_once, [&](int64_t count) -> absl::StatusOr<bool> {
    bool more = false;
    HEMINODE_RETURN_IF_ERROR(store.Write(Durability::kProcessDeath, [&](Connection& connection) {
      absl::Status status = connection.Run(sql, {id, count});
      more = connection.changed_rows() > 0;
      return status;
    }));
    return more;
  });
}

absl::Status DeleteRow(Store& store, std::string_view sql, int64_t id) {
  return store.Write(Durability::kProcessDeath,
                     [&](Connection& connection) { return connection.Run(sql, {id}); });
}

// Removes a job from all listings at once. CollectGarbage deletes its outcomes and recordings
// later.
absl::Status Unlist(Connection& connection, int64_t id) {
  HEMINODE_RETURN_IF_ERROR(connection.Run("DELETE FROM jobs WHERE id = ?", {id}));
  HEMINODE_RETURN_IF_ERROR(connection.Run("DELETE FROM specs WHERE job = ?", {id}));
  return connection.Run("INSERT OR IGNORE INTO deleted_jobs VALUES (?)", {id});
}

// Deletes the checkpoints that `condition` selects.
absl::Status DeleteCheckpoints(Store& store, const std::string& condition) {
  return DeleteInPieces(
      store,
      "DELETE FROM checkpoints WHERE rowid IN (SELECT rowid FROM checkpoints WHERE " + condition +
          " LIMIT ?2)",
      /*id=*/0, kCheckpointsDeletedAtOnce);
}

absl::Status DeleteUnitsOfJob(Store& store, int64_t job) {
  for (const char* table : {"outcomes", "job_recordings"}) {
    HEMINODE_RETURN_IF_ERROR(
        DeleteInPieces(store,
                       absl::StrCat("DELETE FROM ", table, " WHERE job = ?1 AND unit < ?2 + ",
                                    "(SELECT min(unit) FROM ", table, " WHERE job = ?1)"),
                       job, kUnitsDeletedAtOnce));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<int64_t>> UnusedRecordings(const Store& store) {
  constexpr std::string_view kUnreferenced = R"sql(
      SELECT id FROM recordings
      WHERE id NOT IN (SELECT recording FROM job_recordings)
        AND id NOT IN (SELECT recording FROM checkpoints)
        AND id NOT IN (SELECT recording FROM entries WHERE recording != 0)
      ORDER BY id)sql";
  HEMINODE_ASSIGN_OR_RETURN(auto unused, SelectIds(store, kUnreferenced));
  std::erase_if(unused, [&](int64_t id) { return store.recording_holds().IsHeld(id); });
  if (unused.empty()) return unused;
  // Since the first query, a job may have linked to a recording and then given up its hold.
  HEMINODE_ASSIGN_OR_RETURN(const auto still, SelectIds(store, kUnreferenced));
  std::erase_if(unused, [&](int64_t id) { return !std::ranges::binary_search(still, id); });
  return unused;
}

// Deletes what nothing refers to any more, finishes any such work that a crash interrupted, and
// shrinks the files.
absl::Status CollectGarbage(Store& store) {
  HEMINODE_ASSIGN_OR_RETURN(const auto jobs, SelectIds(store, "SELECT job FROM deleted_jobs"));
  if (!jobs.empty()) {
    HEMINODE_RETURN_IF_ERROR(DeleteCheckpoints(store, "job IN (SELECT job FROM deleted_jobs)"));
  }
  for (const int64_t job : jobs) {
    HEMINODE_RETURN_IF_ERROR(DeleteUnitsOfJob(store, job));
    HEMINODE_RETURN_IF_ERROR(DeleteRow(store, "DELETE FROM deleted_jobs WHERE job = ?", job));
  }
  HEMINODE_ASSIGN_OR_RETURN(const auto recordings, UnusedRecordings(store));
  for (const int64_t recording : recordings) {
    HEMINODE_RETURN_IF_ERROR(DeleteInPieces(
        store,
        "DELETE FROM chunks WHERE id IN (SELECT id FROM chunks WHERE recording = ?1 LIMIT ?2)",
        recording, kChunksDeletedAtOnce));
    HEMINODE_RETURN_IF_ERROR(DeleteRow(store, "DELETE FROM recordings WHERE id = ?", recording));
  }
  HEMINODE_RETURN_IF_ERROR(
      InPieces(kPagesMovedAtOnce, [&](int64_t pages) { return store.Compact(pages); }));
  return store.EmptyLog();
}

// The entries that the rule removes, in the order of their ids. They are sorted here, in 24 bytes
// an entry, because SQLite's own sort would need several times as much.
absl::StatusOr<std::vector<int64_t>> ChooseEntries(const Store& store, const PruneRule& rule) {
  struct Use {
    int64_t time_us = 0;
    int64_t id = 0;
    int64_t bytes = 0;
  };
  std::vector<Use> uses;
  HEMINODE_RETURN_IF_ERROR(store.Read([&](Connection& connection) {
    return connection.Query("SELECT use_time, id, bytes FROM entries", {}, [&](SqlRow& row) {
      auto& [time_us, id, bytes] = uses.emplace_back();
      row.Read(time_us, id, bytes);
    });
  }));
  std::ranges::sort(uses, std::greater(),
                    [](const Use& use) { return std::pair(use.time_us, use.id); });
  const int64_t since_us = rule.unused_since ? absl::ToUnixMicros(*rule.unused_since) : INT64_MIN;
  std::vector<int64_t> ids;
  int64_t kept_bytes = 0;
  for (const Use& use : uses) {
    kept_bytes += use.bytes;
    if (use.time_us < since_us || kept_bytes > rule.max_bytes.value_or(INT64_MAX)) {
      ids.push_back(use.id);
    }
  }
  std::ranges::sort(ids);
  return ids;
}

absl::StatusOr<Pruned> DeleteEntries(Connection& connection, std::span<const int64_t> ids) {
  Pruned pruned;
  for (const int64_t id : ids) {
    HEMINODE_RETURN_IF_ERROR(connection.Query("DELETE FROM entries WHERE id = ? RETURNING bytes",
                                              {id}, [&](SqlRow& row) {
                                                int64_t bytes = 0;
                                                row.Read(bytes);
                                                pruned.bytes += bytes;
                                                ++pruned.entries;
                                              }));
  }
  HEMINODE_RETURN_IF_ERROR(
      AddToCacheTotals(connection, {.entries = -pruned.entries, .bytes = -pruned.bytes}));
  return pruned;
}

}  // namespace

absl::StatusOr<int64_t> Backup(const Store& store, const std::filesystem::path& file) {
  std::error_code error;
  const std::string target = std::filesystem::absolute(file, error).string();
  if (std::filesystem::exists(target, error)) {
    return absl::AlreadyExistsError(target + " already exists");
  }
  // The file gets its name last, so that a partial backup is never mistaken for a complete one.
  std::string partial = target + ".partial-XXXXXX";
  const int descriptor = mkostemp(partial.data(), O_CLOEXEC);
  if (descriptor < 0) return absl::ErrnoToStatus(errno, "cannot write " + target);
  const absl::Cleanup remove_partial = [&] {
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
  return CollectGarbage(store);
}

absl::StatusOr<int64_t> DeleteJobsEndedBefore(Store& store, absl::Time time) {
  HEMINODE_ASSIGN_OR_RETURN(const auto ids,
                            SelectIds(store, "SELECT id FROM jobs WHERE end_time < ?", {time}));
  HEMINODE_RETURN_IF_ERROR(InPiecesOf(ids, kJobsDeletedAtOnce, [&](std::span<const int64_t> piece) {
    return store.Write(Durability::kPowerLoss, [&](Connection& connection) {
      for (const int64_t id : piece) HEMINODE_RETURN_IF_ERROR(Unlist(connection, id));
      return absl::OkStatus();
    });
  }));
  HEMINODE_RETURN_IF_ERROR(CollectGarbage(store));
  return std::ssize(ids);
}

absl::Status DeleteResultsOfJobs(Store& store, std::span<const int64_t> ids) {
  // A checkpoint with no job id may belong to any job of version 0.1.
  HEMINODE_RETURN_IF_ERROR(DeleteCheckpoints(
      store, absl::StrCat("job IS NULL OR job IN (", absl::StrJoin(ids, ","), ")")));
  for (const int64_t id : ids) HEMINODE_RETURN_IF_ERROR(DeleteUnitsOfJob(store, id));
  return CollectGarbage(store);
}

absl::StatusOr<Pruned> PruneCache(Store& store, const PruneRule& rule) {
  HEMINODE_ASSIGN_OR_RETURN(const auto ids, ChooseEntries(store, rule));
  Pruned total;
  HEMINODE_RETURN_IF_ERROR(
      InPiecesOf(ids, kEntriesDeletedAtOnce, [&](std::span<const int64_t> piece) {
        absl::StatusOr<Pruned> pruned;
        HEMINODE_RETURN_IF_ERROR(
            store.Write(Durability::kProcessDeath, [&](Connection& connection) {
              pruned = DeleteEntries(connection, piece);
              return pruned.status();
            }));
        total.entries += pruned->entries;
        total.bytes += pruned->bytes;
        return absl::OkStatus();
      }));
  // These were left by cancelled jobs. A checkpoint with no job id may belong to any older job.
  HEMINODE_RETURN_IF_ERROR(DeleteCheckpoints(store, R"sql(NOT EXISTS (
      SELECT 1 FROM jobs WHERE end_time IS NULL
        AND (id = job OR (job IS NULL AND create_time <= save_time))))sql"));
  HEMINODE_RETURN_IF_ERROR(CollectGarbage(store));
  return total;
}

}  // namespace heminode::server
