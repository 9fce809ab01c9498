#ifndef HEMINODE_SERVER_STORE_STORE_H_
#define HEMINODE_SERVER_STORE_STORE_H_

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string_view>
#include <vector>

#include "absl/base/thread_annotations.h"
#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "server/store/disk_reserve.h"
#include "server/store/recording_holds.h"

namespace heminode::server {

class Connection;
class DirectoryLock;

// Files in a data directory.
inline constexpr std::string_view kDatabaseFile = "heminode.db";
inline constexpr std::string_view kLockFile = "server.lock";
inline constexpr std::string_view kReserveFile = "reserved-space";

// If the directory is missing, creates it with access for this user only.
absl::Status MakeDataDirectory(const std::filesystem::path& directory);

// What a finished write survives.
enum class Durability : uint8_t { kProcessDeath, kPowerLoss };

// A data directory's database. The other headers of this folder say what is in it. Thread-safe;
// reads never wait for writes. A full disk is RESOURCE_EXHAUSTED.
class Store {
 public:
  // Makes the directory and the database if they are missing, and brings an older one up to date.
  // ALREADY_EXISTS if another process holds the directory. A database that is corrupt, newer or not
  // Heminode's is refused and left as it is.
  static absl::StatusOr<std::unique_ptr<Store>> Open(const std::filesystem::path& directory);
  ~Store();

  const std::filesystem::path& directory() const { return directory_; }
  RecordingHolds& recording_holds() const { return recording_holds_; }

  // Calls `read` with a read-only connection. It must not wait on a client, since an open query
  // keeps the write-ahead log from being reused.
  absl::Status Read(absl::FunctionRef<absl::Status(Connection&)> read) const;
  // Runs `write` in a transaction on the one writing connection. On error nothing changes. On a
  // full disk it uses the reserved space, so it is for deleting and for small changes, and `write`
  // may be tried several times.
  absl::Status Write(Durability durability, absl::FunctionRef<absl::Status(Connection&)> write);
  // As Write, for new jobs and results. It fails if it would need any of the reserved space.
  absl::Status WriteIfRoom(Durability durability,
                           absl::FunctionRef<absl::Status(Connection&)> write);
  // Moves up to `pages` pages into the space of deleted rows, and says whether more such space is
  // left. The file gets shorter when the log is next emptied.
  absl::StatusOr<bool> Compact(int64_t pages);
  // Copies the write-ahead log into the database, and frees the log's space. A long read can
  // prevent this, and that is not an error.
  absl::Status EmptyLog();

 private:
  Store(std::filesystem::path directory, std::unique_ptr<DirectoryLock> lock,
        std::unique_ptr<Connection> writer);

  // These leave the write-ahead log empty if they find the disk full.
  absl::Status TryWrite(Durability durability, absl::FunctionRef<absl::Status(Connection&)> write)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(writer_mutex_);
  bool FillReserve() ABSL_EXCLUSIVE_LOCKS_REQUIRED(writer_mutex_);

  const std::filesystem::path directory_;
  const std::unique_ptr<DirectoryLock> lock_;
  absl::Mutex writer_mutex_;
  std::unique_ptr<Connection> writer_ ABSL_GUARDED_BY(writer_mutex_);
  DiskReserve reserve_ ABSL_GUARDED_BY(writer_mutex_);
  mutable RecordingHolds recording_holds_;
  mutable absl::Mutex readers_mutex_;
  mutable std::vector<std::unique_ptr<Connection>> idle_readers_ ABSL_GUARDED_BY(readers_mutex_);
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_STORE_STORE_H_
