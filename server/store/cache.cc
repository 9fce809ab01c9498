#include "server/store/cache.h"

#include "absl/time/clock.h"
#include "heminode/status_macros.h"
#include "server/store/connection.h"

namespace heminode::server {
namespace {

// What an entry takes on disk beside its result: its other columns, and its index entry.
constexpr int64_t kEntryOverheadBytes = 88;

Blob DigestOf(const EntryKey& key) { return {{key.digest.data(), key.digest.size()}}; }

// Gives an entry or a checkpoint a hold on its recording. A prune may have come between the read
// and the hold, so `sql` reads the recording's id again, and the row counts as missing if it
// differs.
template <typename Row>
absl::Status HoldRecordingOf(std::optional<Row>& row, const Store& store, std::string_view sql,
                             Connection::Values values) {
  if (!row || row->recording == 0) return absl::OkStatus();
  row->hold = store.recording_holds().Hold(row->recording);
  return store.Read([&](Connection& connection) -> absl::Status {
    HEMINODE_ASSIGN_OR_RETURN(const int64_t recording, connection.Integer(sql, values));
    if (recording != row->recording) row.reset();
    return absl::OkStatus();
  });
}

}  // namespace

absl::StatusOr<std::optional<Entry>> ReadEntry(const Store& store, const EntryKey& key) {
  std::optional<Entry> found;
  HEMINODE_RETURN_IF_ERROR(store.Read([&](Connection& connection) {
    return connection.Query(
        "SELECT result, core_s, job, recording, bytes, use_time FROM entries "
        "WHERE digest = ? AND batch = ? AND duration_us = ?",
        {DigestOf(key), key.batch.index, key.batch.duration_us}, [&](SqlRow& row) {
          Entry& entry = found.emplace();
          int64_t bytes = 0;
          row.Read(entry.result, entry.core_s, entry.job, entry.recording, bytes, entry.use_time);
          entry.recorded_bytes = bytes - kEntryOverheadBytes - std::ssize(entry.result);
        });
  }));
  HEMINODE_RETURN_IF_ERROR(HoldRecordingOf(
      found, store,
      "SELECT recording FROM entries WHERE digest = ? AND batch = ? AND duration_us = ?",
      {DigestOf(key), key.batch.index, key.batch.duration_us}));
  return found;
}

absl::Status PutEntry(Connection& connection, const EntryKey& key, const Entry& entry,
                      CacheTotals& change) {
  const int64_t bytes = kEntryOverheadBytes + std::ssize(entry.result) + entry.recorded_bytes;
  const auto insert = [&] {
    return connection.Run(
        "INSERT OR IGNORE INTO entries VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        {DigestOf(key), key.batch.index, key.batch.duration_us, Blob{entry.result}, entry.core_s,
         entry.job, entry.recording, bytes, entry.use_time});
  };
  HEMINODE_RETURN_IF_ERROR(insert());
  change.bytes += bytes;
  if (connection.changed_rows() == 1) {
    ++change.entries;
    return absl::OkStatus();
  }
  HEMINODE_ASSIGN_OR_RETURN(
      const int64_t replaced_bytes,
      connection.Integer(
          "DELETE FROM entries WHERE digest = ? AND batch = ? AND duration_us = ? RETURNING bytes",
          {DigestOf(key), key.batch.index, key.batch.duration_us}));
  change.bytes -= replaced_bytes;
  return insert();
}

absl::Status MarkEntryUsed(Connection& connection, const EntryKey& key, absl::Time time) {
  return connection.Run(
      "UPDATE entries SET use_time = ? WHERE digest = ? AND batch = ? AND duration_us = ?",
      {time, DigestOf(key), key.batch.index, key.batch.duration_us});
}

absl::StatusOr<std::optional<Checkpoint>> ReadCheckpoint(const Store& store, const EntryKey& key,
                                                         int64_t scope) {
  std::optional<Checkpoint> found;
  HEMINODE_RETURN_IF_ERROR(store.Read([&](Connection& connection) {
    return connection.Query(
        "SELECT state, core_s, recording, recorded_bytes, job FROM checkpoints "
        "WHERE digest = ? AND batch = ? AND duration_us = ? AND scope = ?",
        {DigestOf(key), key.batch.index, key.batch.duration_us, scope}, [&](SqlRow& row) {
          Checkpoint& saved = found.emplace();
          row.Read(saved.state, saved.core_s, saved.recording, saved.recorded_bytes, saved.job);
        });
  }));
  HEMINODE_RETURN_IF_ERROR(
      HoldRecordingOf(found, store,
                      "SELECT recording FROM checkpoints "
                      "WHERE digest = ? AND batch = ? AND duration_us = ? AND scope = ?",
                      {DigestOf(key), key.batch.index, key.batch.duration_us, scope}));
  return found;
}

absl::Status PutCheckpoint(Connection& connection, const EntryKey& key, int64_t scope,
                           const Checkpoint& checkpoint) {
  return connection.Run("INSERT OR REPLACE INTO checkpoints VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                        {DigestOf(key), key.batch.index, key.batch.duration_us, scope,
                         checkpoint.core_s, checkpoint.recording, checkpoint.recorded_bytes,
                         absl::Now(), Blob{checkpoint.state}, checkpoint.job});
}

absl::Status DeleteCheckpoint(Connection& connection, const EntryKey& key, int64_t scope) {
  return connection.Run(
      "DELETE FROM checkpoints WHERE digest = ? AND batch = ? AND duration_us = ? AND scope = ?",
      {DigestOf(key), key.batch.index, key.batch.duration_us, scope});
}

absl::StatusOr<CacheTotals> ReadCacheTotals(const Store& store) {
  CacheTotals totals;
  HEMINODE_RETURN_IF_ERROR(store.Read([&](Connection& connection) {
    return connection.Query(
        "SELECT entries, bytes, hits, misses, spent_core_s, saved_core_s FROM totals", {},
        [&](SqlRow& row) {
          row.Read(totals.entries, totals.bytes, totals.hits, totals.misses, totals.spent_core_s,
                   totals.saved_core_s);
        });
  }));
  return totals;
}

absl::Status AddToCacheTotals(Connection& connection, const CacheTotals& change) {
  return connection.Run(
      "UPDATE totals SET entries = entries + ?, bytes = bytes + ?, hits = hits + ?, "
      "misses = misses + ?, spent_core_s = spent_core_s + ?, saved_core_s = saved_core_s + ?",
      {change.entries, change.bytes, change.hits, change.misses, change.spent_core_s,
       change.saved_core_s});
}

}  // namespace heminode::server
