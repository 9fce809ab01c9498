#include "server/store/store.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <fstream>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "heminode/status_macros.h"
#include "server/store/connection.h"
#include "server/store/directory_lock.h"
#include "server/store/schema.h"
#include "server/sync/locks.h"

namespace heminode::server {
namespace {

namespace fs = std::filesystem;

// Holds the FileStamp of the database as it was last closed.
constexpr std::string_view kStampFile = "closed.stamp";
constexpr uintmax_t kAlwaysCheckedBytes = 16'000'000;
constexpr size_t kMaxIdleReaders = 16;

// Anything that writes or replaces the file changes this.
std::string FileStamp(const fs::path& file) {
  struct stat info = {};
  if (stat(file.c_str(), &info) != 0) return "missing";
  return absl::StrCat(info.st_ino, ":", info.st_size, ":", info.st_ctim.tv_sec, ".",
                      info.st_ctim.tv_nsec);
}

// Checks the database without writing to it. Reading every page takes seconds per gigabyte, which
// is too slow for a private server that starts for each command. So that check is skipped for a
// large file that has not changed since it was closed.
absl::Status Inspect(const fs::path& directory) {
  const fs::path file = directory / kDatabaseFile;
  std::error_code ignored;
  const bool has_log = fs::exists(file.string() + "-wal", ignored);
  HEMINODE_ASSIGN_OR_RETURN(
      const auto connection,
      Connection::Open(file, has_log ? Connection::Mode::kRead : Connection::Mode::kFrozen));
  HEMINODE_RETURN_IF_ERROR(CheckVersion(*connection, Migrations()));
  std::string stamp;
  std::ifstream(directory / kStampFile) >> stamp;
  const bool skip_pages =
      !has_log && fs::file_size(file, ignored) > kAlwaysCheckedBytes && stamp == FileStamp(file);
  return skip_pages ? absl::OkStatus() : CheckPages(*connection);
}

absl::StatusOr<std::unique_ptr<Connection>> OpenWriter(const fs::path& file) {
  // SQLite would make the file readable by all. Its log takes the file's permissions.
  const int created = open(file.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
  if (created >= 0) close(created);
  HEMINODE_ASSIGN_OR_RETURN(auto writer, Connection::Open(file, Connection::Mode::kWrite));
  HEMINODE_ASSIGN_OR_RETURN(const int64_t pages, writer->Integer("PRAGMA page_count"));
  if (pages == 0) HEMINODE_RETURN_IF_ERROR(writer->Run("PRAGMA auto_vacuum = INCREMENTAL"));
  HEMINODE_RETURN_IF_ERROR(writer->RunScript(R"sql(
      PRAGMA journal_mode = WAL;
      PRAGMA secure_delete = OFF;
      PRAGMA cache_size = -32768;  -- KiB
      PRAGMA wal_autocheckpoint = 8192;  -- pages
      PRAGMA journal_size_limit = 67108864;)sql"));
  HEMINODE_RETURN_IF_ERROR(Migrate(*writer, Migrations()));
  return writer;
}

absl::StatusOr<std::unique_ptr<Connection>> InspectAndOpen(const fs::path& directory) {
  const fs::path file = directory / kDatabaseFile;
  const auto refusal = [&](const absl::Status& status, const char* advice) {
    if (absl::IsResourceExhausted(status)) {
      advice = ". No job or result was changed; free about 10 MB, and start the server again";
    }
    return absl::Status(status.code(),
                        absl::StrCat("cannot use ", file.string(), ": ", status.message(), advice));
  };
  if (std::error_code ignored; fs::exists(file, ignored)) {
    const absl::Status status = Inspect(directory);
    if (absl::IsDataLoss(status)) {
      return refusal(status, ". It was left untouched; restore a backup, or move it away");
    }
    if (!status.ok()) return refusal(status, ". It was left untouched");
  }
  auto writer = OpenWriter(file);
  if (!writer.ok()) return refusal(writer.status(), "");
  return writer;
}

absl::Status TruncateLog(Connection& writer) {
  return writer.Run("PRAGMA wal_checkpoint(TRUNCATE)");
}

}  // namespace

absl::Status MakeDataDirectory(const fs::path& directory) {
  std::error_code error;
  if (fs::create_directories(directory, error)) {
    fs::permissions(directory, fs::perms::owner_all, error);
  }
  if (!error) return absl::OkStatus();
  return absl::FailedPreconditionError(
      absl::StrCat("cannot make the data directory ", directory.string(), ": ", error.message()));
}

absl::StatusOr<std::unique_ptr<Store>> Store::Open(const fs::path& directory) {
  HEMINODE_RETURN_IF_ERROR(MakeDataDirectory(directory));
  DiskReserve reserve(directory / kReserveFile);
  auto lock = DirectoryLock::Acquire(directory);
  if (!lock.ok() && !absl::IsAlreadyExists(lock.status())) {
    // There may be no room for the machine lease. A network file system may report a full disk as
    // another error (sshfs gives EIO), and its blocks may be large, so all the reserve is released.
    reserve.Release();
    lock = DirectoryLock::Acquire(directory);
    if (!lock.ok()) reserve.Fill();
  }
  if (!lock.ok()) return lock.status();

  auto writer = InspectAndOpen(directory);
  if (absl::IsResourceExhausted(writer.status())) {
    reserve.Release();
    writer = InspectAndOpen(directory);
    if (!writer.ok()) reserve.Fill();
  }
  if (!writer.ok()) return writer.status();
  reserve.Fill();
  // Even on a full disk, the server has a few small files to write as it starts.
  constexpr int64_t kStartingBytes = 64 << 10;
  reserve.Release(kStartingBytes);
  return std::unique_ptr<Store>(new Store(directory, *std::move(lock), *std::move(writer)));
}

Store::Store(fs::path directory, std::unique_ptr<DirectoryLock> lock,
             std::unique_ptr<Connection> writer)
    : directory_(std::move(directory)),
      lock_(std::move(lock)),
      writer_(std::move(writer)),
      reserve_(directory_ / kReserveFile) {}

Store::~Store() {
  // The last connection to close copies the log into the database, and only the writer can.
  idle_readers_.clear();
  writer_.reset();
  std::ofstream(directory_ / kStampFile) << FileStamp(directory_ / kDatabaseFile) << '\n';
}

absl::Status Store::Read(absl::FunctionRef<absl::Status(Connection&)> read) const {
  std::unique_ptr<Connection> reader;
  {
    MutexLock lock(readers_mutex_);
    if (!idle_readers_.empty()) {
      reader = std::move(idle_readers_.back());
      idle_readers_.pop_back();
    }
  }
  if (reader == nullptr) {
    HEMINODE_ASSIGN_OR_RETURN(
        reader, Connection::Open(directory_ / kDatabaseFile, Connection::Mode::kRead));
  }
  absl::Status status = read(*reader);
  MutexLock lock(readers_mutex_);
  if (idle_readers_.size() < kMaxIdleReaders) idle_readers_.push_back(std::move(reader));
  return status;
}

absl::Status Store::Write(Durability durability,
                          absl::FunctionRef<absl::Status(Connection&)> write) {
  MutexLock lock(writer_mutex_);
  absl::Status status = TryWrite(durability, write);
  if (!absl::IsResourceExhausted(status)) return status;
  reserve_.Release();
  status = TryWrite(durability, write);
  FillReserve();  // At once, since whatever filled the disk may still be writing.
  return status;
}

absl::Status Store::WriteIfRoom(Durability durability,
                                absl::FunctionRef<absl::Status(Connection&)> write) {
  MutexLock lock(writer_mutex_);
  return FillReserve() ? TryWrite(durability, write) : DiskFullError();
}

absl::StatusOr<bool> Store::Compact(int64_t pages) {
  bool more = false;
  HEMINODE_RETURN_IF_ERROR(
      Write(Durability::kProcessDeath, [&](Connection& connection) -> absl::Status {
        constexpr std::string_view kFreePages = "PRAGMA freelist_count";
        HEMINODE_ASSIGN_OR_RETURN(const int64_t before, connection.Integer(kFreePages));
        HEMINODE_RETURN_IF_ERROR(
            connection.RunScript(absl::StrCat("PRAGMA incremental_vacuum(", pages, ")")));
        HEMINODE_ASSIGN_OR_RETURN(const int64_t left, connection.Integer(kFreePages));
        more = left > 0 && left < before;
        return absl::OkStatus();
      }));
  return more;
}

absl::Status Store::EmptyLog() {
  MutexLock lock(writer_mutex_);
  absl::Status status = TruncateLog(*writer_);
  reserve_.Fill();
  return status;
}

absl::Status Store::TryWrite(Durability durability,
                             absl::FunctionRef<absl::Status(Connection&)> write) {
  // This pragma acts when it is prepared, so its prepared statement cannot be reused.
  HEMINODE_RETURN_IF_ERROR(writer_->RunScript(durability == Durability::kPowerLoss
                                                  ? "PRAGMA synchronous = FULL"
                                                  : "PRAGMA synchronous = NORMAL"));
  absl::Status status;
  // Emptying the log may make room for a second attempt.
  for (int attempt = 0; attempt < 2; ++attempt) {
    status = writer_->Transact([&](Connection& connection) {
      HEMINODE_RETURN_IF_ERROR(write(connection));
      return connection.AllocatePages();
    });
    if (!absl::IsResourceExhausted(status) || !TruncateLog(*writer_).ok()) break;
  }
  return status;
}

bool Store::FillReserve() {
  return reserve_.Fill() || (TruncateLog(*writer_).ok() && reserve_.Fill());
}

}  // namespace heminode::server
