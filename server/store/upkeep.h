#ifndef HEMINODE_SERVER_STORE_UPKEEP_H_
#define HEMINODE_SERVER_STORE_UPKEEP_H_

// Housekeeping that is safe while jobs run. It writes in short transactions, which work on a full
// disk too. Deleting and pruning give the space back to the file system.

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "server/store/store.h"

namespace heminode::server {

// Writes a consistent copy of the database to a new file that only its owner can read, and returns
// its size. To restore it, make it kDatabaseFile in an empty data directory.
absl::StatusOr<int64_t> Backup(const Store& store, const std::filesystem::path& file);

// FAILED_PRECONDITION if the job has not ended. The cache keeps its entries.
absl::Status DeleteJob(Store& store, int64_t id);
// Returns the number of deleted jobs.
absl::StatusOr<int64_t> DeleteJobsEndedBefore(Store& store, absl::Time time);

// Deletes the jobs' outcomes, recordings and checkpoints, and keeps their records and specs. They
// must not be running. If this is interrupted, some results remain, and it can be called again.
absl::Status DeleteResultsOfJobs(Store& store, std::span<const int64_t> ids);

// An entry is deleted if either rule selects it. Times of last use are accurate to an hour.
struct PruneRule {
  std::optional<absl::Time> unused_since = std::nullopt;
  std::optional<int64_t> max_bytes =
      std::nullopt;  // Least recently used entries are deleted first.
};
struct Pruned {
  int64_t entries = 0;
  int64_t bytes = 0;
};
// Every job keeps its results, spikes and traces.
absl::StatusOr<Pruned> PruneCache(Store& store, const PruneRule& rule);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_STORE_UPKEEP_H_
