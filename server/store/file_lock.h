#ifndef HEMINODE_SERVER_STORE_FILE_LOCK_H_
#define HEMINODE_SERVER_STORE_FILE_LOCK_H_

#include <filesystem>
#include <memory>

#include "absl/status/statusor.h"

namespace heminode::server {

// An exclusive lock on a file, which the system frees however the process ends.
class FileLock {
 public:
  // Makes the file if it is missing. ALREADY_EXISTS if the lock is held.
  static absl::StatusOr<std::unique_ptr<FileLock>> TryAcquire(const std::filesystem::path& file);
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;
  ~FileLock();

 private:
  explicit FileLock(int descriptor) : descriptor_(descriptor) {}

  const int descriptor_;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_STORE_FILE_LOCK_H_
