#ifndef HEMINODE_SERVER_STORE_CHANGES_H_
#define HEMINODE_SERVER_STORE_CHANGES_H_

#include <cstdint>
#include <optional>
#include <utility>
#include <variant>
#include <vector>

#include "absl/status/status.h"
#include "heminode/run/batch.h"
#include "server/store/cache.h"
#include "server/store/jobs.h"
#include "server/store/outcomes.h"
#include "server/store/recordings.h"
#include "server/store/store.h"

namespace heminode::server {

// A batch's checkpoint or result, with what it has recorded since it was last saved. They are
// written together, so a stored recording always matches the checkpoint that continues it.
struct BatchChange {
  EntryKey key = {};
  int64_t scope = 0;
  std::variant<Checkpoint, Entry> state = {};
  bool had_checkpoint = false;
  // These are for a batch that records.
  internal::Trials trials = {};
  std::vector<Chunk> chunks = {};
  std::optional<Digest> plain_digest = std::nullopt;  // The result is also cached under this.
};

struct UnitChange {
  int64_t job = 0;
  Outcome outcome = {};
  std::vector<int64_t> recordings = {};
  std::vector<RecordingHold> holds = {};  // Of those recordings.
};

// What the queue has computed since the last commit.
struct Changes {
  std::vector<BatchChange> batches;
  std::vector<EntryKey> used_entries;
  std::vector<UnitChange> units;
  std::vector<std::pair<int64_t, JobProgress>> jobs;
  CacheTotals totals;
};

// Roughly the memory that a change holds.
size_t ByteSize(const BatchChange& change);

// Writes all of them or none.
absl::Status Commit(Store& store, const Changes& changes);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_STORE_CHANGES_H_
