#ifndef HEMINODE_SERVER_ADMIN_BACKUP_H_
#define HEMINODE_SERVER_ADMIN_BACKUP_H_

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "server/store/store.h"

namespace heminode::server {

// Sends backups through copies in the data directory, so that a slow client holds no query open.
class BackupSender {
 public:
  // Deletes the copies that a crash left.
  explicit BackupSender(const Store& store);

  // Thread-safe. It stops at the first error of `send`.
  absl::Status Send(absl::FunctionRef<absl::Status(std::string_view)> send);

 private:
  const Store& store_;
  std::atomic<int64_t> copies_ = 0;
};

// Makes the backup in `file`, or on standard input for "-", the database of a data directory that
// no server is using. It is checked first, and the database that it replaces is kept in a folder.
absl::Status RestoreBackup(const std::string& file, const std::filesystem::path& directory);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_ADMIN_BACKUP_H_
