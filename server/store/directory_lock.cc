#include "server/store/directory_lock.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <optional>
#include <string>

#include "absl/strings/str_cat.h"
#include "heminode/status_macros.h"
#include "server/store/network_file_system.h"
#include "server/store/store.h"

namespace heminode::server {
namespace {

// This machine may remember a file's size from before another machine wrote to it, and SQLite would
// then report the database as corrupt. Opening a file refreshes the cache of NFS or of a FUSE
// program, and statx then refreshes the kernel's.
void RefreshDatabaseFiles(const std::filesystem::path& directory) {
  for (const char* suffix : {"", "-wal", "-shm"}) {
    const std::string file = (directory / kDatabaseFile).string() + suffix;
    const int descriptor = open(file.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) continue;
    struct statx ignored = {};
    statx(descriptor, "", AT_EMPTY_PATH | AT_STATX_FORCE_SYNC, STATX_BASIC_STATS, &ignored);
    close(descriptor);
  }
}

}  // namespace

absl::StatusOr<std::unique_ptr<DirectoryLock>> DirectoryLock::Acquire(
    const std::filesystem::path& directory) {
  std::unique_ptr<DirectoryLock> lock(new DirectoryLock);
  absl::Status status = [&]() -> absl::Status {
    HEMINODE_ASSIGN_OR_RETURN(lock->file_lock_, FileLock::TryAcquire(directory / kLockFile));
    // To the machine that exports it, a directory that others have mounted is on a local disk.
    std::error_code ignored;
    if (NetworkFileSystem(directory) || std::filesystem::exists(directory / kLeaseFile, ignored)) {
      HEMINODE_ASSIGN_OR_RETURN(lock->lease_, MachineLease::Acquire(directory));
      RefreshDatabaseFiles(directory);
    }
    return absl::OkStatus();
  }();
  if (status.ok()) return lock;
  if (!absl::IsAlreadyExists(status)) return status;
  const std::optional<std::string> host = OtherLeaseHolder(directory);
  return absl::AlreadyExistsError(
      absl::StrCat(std::string(kDirectoryInUse), directory.string(), host ? ", on " + *host : ""));
}

}  // namespace heminode::server
