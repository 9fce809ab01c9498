#ifndef HEMINODE_SERVER_STORE_DIRECTORY_LOCK_H_
#define HEMINODE_SERVER_STORE_DIRECTORY_LOCK_H_

#include <filesystem>
#include <memory>
#include <string_view>

#include "absl/status/statusor.h"
#include "server/store/file_lock.h"
#include "server/store/machine_lease.h"

namespace heminode::server {

// The start of the error message when another process holds the directory.
inline constexpr std::string_view kDirectoryInUse =
    "another server is already using the data directory ";

// Exclusive use of a data directory, among all processes of all machines that can reach it.
class DirectoryLock {
 public:
  // ALREADY_EXISTS if another process has it. On a network file system, after a crash on another
  // machine, this waits for that machine's lease to expire.
  static absl::StatusOr<std::unique_ptr<DirectoryLock>> Acquire(
      const std::filesystem::path& directory);

 private:
  DirectoryLock() = default;

  std::unique_ptr<FileLock> file_lock_;
  std::unique_ptr<MachineLease> lease_;  // Null on a local disk.
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_STORE_DIRECTORY_LOCK_H_
