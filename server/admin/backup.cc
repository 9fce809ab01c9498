#include "server/admin/backup.h"

#include <fcntl.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <fstream>
#include <iostream>
#include <system_error>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "heminode/status_macros.h"
#include "server/store/connection.h"
#include "server/store/directory_lock.h"
#include "server/store/schema.h"
#include "server/store/upkeep.h"

namespace heminode::server {
namespace {

constexpr std::string_view kOutgoingFolder = "outgoing";
constexpr std::string_view kIncomingFile = "incoming.db";

absl::Status ReadInPieces(std::istream& input, const std::string& name,
                          absl::FunctionRef<absl::Status(std::string_view)> take) {
  std::string piece(size_t{1} << 20, '\0');
  while (input.read(piece.data(), std::ssize(piece)).gcount() > 0) {
    HEMINODE_RETURN_IF_ERROR(take(std::string_view(piece).substr(0, input.gcount())));
  }
  return input.eof() ? absl::OkStatus() : absl::ErrnoToStatus(errno, "cannot read " + name);
}

absl::Status CopyDurably(const std::string& source, const std::filesystem::path& target) {
  std::ifstream file;
  if (source != "-") file.open(source, std::ios::binary);
  if (!file) return absl::InvalidArgumentError("cannot read " + source);
  const auto failure = [&] {
    return absl::ErrnoToStatus(errno, "cannot write " + target.string());
  };
  const int copy = open(target.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
  if (copy < 0) return failure();
  const absl::Cleanup closer = [copy] { close(copy); };
  HEMINODE_RETURN_IF_ERROR(
      ReadInPieces(source == "-" ? std::cin : file, source, [&](std::string_view piece) {
        errno = ENOSPC;  // A short write sets no error of its own.
        return write(copy, piece.data(), piece.size()) == std::ssize(piece) ? absl::OkStatus()
                                                                            : failure();
      }));
  return fsync(copy) == 0 ? absl::OkStatus() : failure();
}

absl::Status CheckBackup(const std::filesystem::path& file) {
  HEMINODE_ASSIGN_OR_RETURN(const auto backup, Connection::Open(file, Connection::Mode::kFrozen));
  HEMINODE_RETURN_IF_ERROR(CheckVersion(*backup, Migrations()));
  // SQLite would accept an empty file as a new database, and pad a truncated last page.
  HEMINODE_ASSIGN_OR_RETURN(const int64_t pages, backup->Integer("PRAGMA page_count"));
  HEMINODE_ASSIGN_OR_RETURN(const int64_t page_bytes, backup->Integer("PRAGMA page_size"));
  std::error_code ignored;
  if (pages == 0 || std::cmp_less(std::filesystem::file_size(file, ignored), pages * page_bytes)) {
    return absl::DataLossError("it is empty or cut short");
  }
  return CheckPages(*backup);
}

absl::StatusOr<int64_t> LastJobId(const std::filesystem::path& file) {
  HEMINODE_ASSIGN_OR_RETURN(const auto database, Connection::Open(file, Connection::Mode::kRead));
  return database->Integer("SELECT seq FROM sqlite_sequence WHERE name = 'jobs'");
}

// A script that holds the id of a lost job must not be given another job's results.
absl::Status SkipJobIds(const std::filesystem::path& file, int64_t last_id) {
  if (last_id == 0) return absl::OkStatus();
  HEMINODE_ASSIGN_OR_RETURN(const auto database, Connection::Open(file, Connection::Mode::kWrite));
  HEMINODE_RETURN_IF_ERROR(
      database->Run("UPDATE sqlite_sequence SET seq = max(seq, ?) WHERE name = 'jobs'", {last_id}));
  if (database->changed_rows() > 0) return absl::OkStatus();
  return database->Run("INSERT INTO sqlite_sequence VALUES ('jobs', ?)", {last_id});
}

// The log is moved with its database, since it would corrupt any other database.
absl::Status SetDatabaseAside(const std::filesystem::path& directory) {
  const std::filesystem::path aside =
      directory / absl::FormatTime("replaced-%Y%m%dT%H%M%E3SZ", absl::Now(), absl::UTCTimeZone());
  for (const char* suffix : {"-shm", "-wal", ""}) {
    const std::string name = std::string(kDatabaseFile) + suffix;
    if (std::error_code ignored; !std::filesystem::exists(directory / name, ignored)) continue;
    HEMINODE_RETURN_IF_ERROR(MakeDataDirectory(aside));
    if (std::rename((directory / name).c_str(), (aside / name).c_str()) != 0) {
      return absl::ErrnoToStatus(errno, "cannot move " + (directory / name).string());
    }
    if (name == kDatabaseFile) spdlog::info("the earlier database is now in {}", aside.string());
  }
  return absl::OkStatus();
}

}  // namespace

BackupSender::BackupSender(const Store& store) : store_(store) {
  std::error_code ignored;
  std::filesystem::remove_all(store.directory() / kOutgoingFolder, ignored);
}

absl::Status BackupSender::Send(absl::FunctionRef<absl::Status(std::string_view)> send) {
  const std::filesystem::path folder = store_.directory() / kOutgoingFolder;
  const std::filesystem::path copy = folder / absl::StrCat(++copies_, ".db");
  HEMINODE_RETURN_IF_ERROR(MakeDataDirectory(folder));
  HEMINODE_RETURN_IF_ERROR(Backup(store_, copy).status());
  std::ifstream file(copy, std::ios::binary);
  unlink(copy.c_str());
  return ReadInPieces(file, copy, send);
}

absl::Status RestoreBackup(const std::string& file, const std::filesystem::path& directory) {
  HEMINODE_RETURN_IF_ERROR(MakeDataDirectory(directory));
  const auto lock = DirectoryLock::Acquire(directory);
  if (absl::IsAlreadyExists(lock.status())) {
    return absl::FailedPreconditionError("first stop the server that uses " + directory.string());
  }
  HEMINODE_RETURN_IF_ERROR(lock.status());
  const std::filesystem::path incoming = directory / kIncomingFile;
  const absl::Cleanup tidy = [&] { unlink(incoming.c_str()); };
  HEMINODE_RETURN_IF_ERROR(CopyDurably(file, incoming));
  if (const absl::Status status = CheckBackup(incoming); !status.ok()) {
    return absl::InvalidArgumentError(
        absl::StrCat("cannot restore ", file, ": ", status.message(), ". Nothing was changed"));
  }
  HEMINODE_RETURN_IF_ERROR(SkipJobIds(incoming, LastJobId(directory / kDatabaseFile).value_or(0)));
  HEMINODE_RETURN_IF_ERROR(SetDatabaseAside(directory));
  if (std::rename(incoming.c_str(), (directory / kDatabaseFile).c_str()) != 0) {
    return absl::ErrnoToStatus(errno, "cannot write in " + directory.string());
  }
  spdlog::info("restored {}; tokens are as they were when the backup was taken",
               directory.string());
  return absl::OkStatus();
}

}  // namespace heminode::server
