#ifndef HEMINODE_SERVER_STORE_CACHE_H_
#define HEMINODE_SERVER_STORE_CACHE_H_

#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "server/store/store.h"
#include "server/work/work.h"

namespace heminode::server {

// Names one batch of a unit of work.
struct EntryKey {
  Digest digest = {};
  Batch batch = {};

  friend bool operator==(const EntryKey&, const EntryKey&) = default;
  template <typename Hash>
  friend Hash AbslHashValue(Hash hash, const EntryKey& key) {
    return Hash::combine(std::move(hash), key.digest, key.batch.index, key.batch.duration_us);
  }
};

struct Entry {
  std::string result = {};  // From BatchComputation::result.
  double core_s = 0;        // The core time that it took.
  int64_t job = 0;          // The job that it was computed for.
  int64_t recording = 0;    // 0 if it has none.
  int64_t recorded_bytes = 0;
  absl::Time use_time = {};
  RecordingHold hold = {};  // Of its recording.
};

absl::StatusOr<std::optional<Entry>> ReadEntry(const Store& store, const EntryKey& key);

// A batch that was left unfinished.
struct Checkpoint {
  std::string state = {};  // From BatchComputation::Checkpoint.
  double core_s = 0;
  int64_t recording = 0;  // It holds exactly what was recorded before `state`.
  int64_t recorded_bytes = 0;
  int64_t job = 0;          // The job that it was computed for, or 0 if that is not known.
  RecordingHold hold = {};  // Of its recording.
};

// `scope` is 0, or the id of a job that recomputes and so must not continue from other jobs' work.
absl::StatusOr<std::optional<Checkpoint>> ReadCheckpoint(const Store& store, const EntryKey& key,
                                                         int64_t scope);
absl::Status PutCheckpoint(Connection& connection, const EntryKey& key, int64_t scope,
                           const Checkpoint& checkpoint);
absl::Status DeleteCheckpoint(Connection& connection, const EntryKey& key, int64_t scope);

// Sums over the life of a data directory, or changes to them.
struct CacheTotals {
  int64_t entries = 0;
  int64_t bytes = 0;
  int64_t hits = 0;  // In units.
  int64_t misses = 0;
  double spent_core_s = 0;
  double saved_core_s = 0;
};

absl::StatusOr<CacheTotals> ReadCacheTotals(const Store& store);
absl::Status AddToCacheTotals(Connection& connection, const CacheTotals& change);

// Adds or replaces an entry, and counts it in `change`.
absl::Status PutEntry(Connection& connection, const EntryKey& key, const Entry& entry,
                      CacheTotals& change);
absl::Status MarkEntryUsed(Connection& connection, const EntryKey& key, absl::Time time);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_STORE_CACHE_H_
