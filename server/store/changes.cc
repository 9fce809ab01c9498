#include "server/store/changes.h"

#include <algorithm>

#include "absl/time/clock.h"
#include "heminode/status_macros.h"
#include "server/store/connection.h"

namespace heminode::server {
namespace {

absl::Status WriteBatch(Connection& connection, const BatchChange& change, CacheTotals& totals) {
  const int64_t recording = std::visit([](const auto& it) { return it.recording; }, change.state);
  if (recording != 0) {
    HEMINODE_RETURN_IF_ERROR(InsertRecording(connection, recording, change.trials));
  }
  for (const Chunk& chunk : change.chunks) HEMINODE_RETURN_IF_ERROR(AppendChunk(connection, chunk));
  if (const auto* checkpoint = std::get_if<Checkpoint>(&change.state)) {
    return PutCheckpoint(connection, change.key, change.scope, *checkpoint);
  }
  if (change.had_checkpoint) {
    HEMINODE_RETURN_IF_ERROR(DeleteCheckpoint(connection, change.key, change.scope));
  }
  const Entry& entry = std::get<Entry>(change.state);
  if (change.plain_digest) {
    Entry plain = entry;
    plain.recording = plain.recorded_bytes = 0;
    HEMINODE_RETURN_IF_ERROR(
        PutEntry(connection, {*change.plain_digest, change.key.batch}, plain, totals));
  }
  return PutEntry(connection, change.key, entry, totals);
}

}  // namespace

size_t ByteSize(const BatchChange& change) {
  const auto* checkpoint = std::get_if<Checkpoint>(&change.state);
  size_t bytes = sizeof(change) +
                 (checkpoint ? checkpoint->state : std::get<Entry>(change.state).result).size();
  for (const Chunk& chunk : change.chunks) bytes += sizeof(chunk) + chunk.bytes.size();
  return bytes;
}

absl::Status Commit(Store& store, const Changes& changes) {
  // Results that are lost in a power failure are computed again, but a lost cancel is not repeated.
  const bool cancels = std::ranges::any_of(
      changes.jobs, [](const auto& job) { return job.second.state == JobState::kCancelled; });
  const Durability durability = cancels ? Durability::kPowerLoss : Durability::kProcessDeath;
  return store.WriteIfRoom(durability, [&](Connection& connection) {
    CacheTotals totals = changes.totals;
    for (const BatchChange& batch : changes.batches) {
      HEMINODE_RETURN_IF_ERROR(WriteBatch(connection, batch, totals));
    }
    const absl::Time now = absl::Now();
    for (const EntryKey& key : changes.used_entries) {
      HEMINODE_RETURN_IF_ERROR(MarkEntryUsed(connection, key, now));
    }
    for (const auto& [job, outcome, recordings, holds] : changes.units) {
      HEMINODE_RETURN_IF_ERROR(InsertOutcome(connection, job, outcome));
      HEMINODE_RETURN_IF_ERROR(LinkRecordings(connection, job, outcome.unit, recordings));
    }
    for (const auto& [id, progress] : changes.jobs) {
      HEMINODE_RETURN_IF_ERROR(UpdateJob(connection, id, progress));
    }
    return AddToCacheTotals(connection, totals);
  });
}

}  // namespace heminode::server
