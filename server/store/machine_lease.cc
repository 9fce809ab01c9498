#include "server/store/machine_lease.h"

#include <fcntl.h>
#include <spdlog/spdlog.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <random>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/time/clock.h"
#include "heminode/status_macros.h"
#include "platform/linux.h"

namespace heminode::server {
namespace {

constexpr absl::Duration kLeaseRenewalPeriod = absl::Seconds(1);
// All records have one size, because a network file system may report a file's earlier size.
constexpr size_t kLeaseRecordBytes = 256;

// File locks are sure to work between processes that agree on this: one kernel and one mount.
std::string MountIdentity(const std::filesystem::path& directory) {
  static const std::string boot = [] {
    const std::string id = platform::BootId();
    return id.empty() ? absl::StrCat(std::random_device()()) : id;
  }();
  struct stat info = {};
  stat(directory.c_str(), &info);
  return absl::StrCat(boot, ":", info.st_dev);
}

std::string NewLeaseIdentity(const std::filesystem::path& directory) {
  std::array<char, 65> host = {};
  gethostname(host.data(), host.size() - 1);
  return absl::StrCat(host.data(), "\n", MountIdentity(directory), "\n", std::random_device()(),
                      "\n");
}

absl::Status LeaseFileError(const std::filesystem::path& file) {
  const int error = errno;
  return absl::ErrnoToStatus(error, "cannot use " + file.string());
}

absl::StatusOr<std::string> ReadLeaseRecord(const std::filesystem::path& file, int descriptor) {
  std::string record(kLeaseRecordBytes, '\0');
  const ssize_t size = pread(descriptor, record.data(), record.size(), 0);
  if (size < 0) return LeaseFileError(file);
  record.resize(size);
  return record;
}

// Opening the file each time makes a network file system fetch what other machines wrote.
absl::StatusOr<std::string> ReadLeaseRecord(const std::filesystem::path& file) {
  const int descriptor = open(file.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return LeaseFileError(file);
  const absl::Cleanup closer = [descriptor] { close(descriptor); };
  return ReadLeaseRecord(file, descriptor);
}

struct LeaseHolder {
  std::string host;
  std::string mount;
};

LeaseHolder HolderInRecord(const std::string& record) {
  std::vector<std::string> lines = absl::StrSplit(record, '\n');
  lines.resize(2);
  return {lines[0].empty() ? "another machine" : lines[0], lines[1]};
}

// Whether the holder renews or releases the lease within `expiry`.
bool LeaseChanges(const std::filesystem::path& file, const std::string& record,
                  absl::Duration expiry) {
  const auto deadline = std::chrono::steady_clock::now() + absl::ToChronoNanoseconds(expiry);
  while (std::chrono::steady_clock::now() < deadline) {
    absl::SleepFor(kLeaseRenewalPeriod / 5);
    if (ReadLeaseRecord(file).value_or("") != record) return true;
  }
  return false;
}

}  // namespace

absl::StatusOr<std::unique_ptr<MachineLease>> MachineLease::Acquire(
    const std::filesystem::path& directory, absl::Duration expiry) {
  std::unique_ptr<MachineLease> lease(new MachineLease(directory));
  // The kernel delivers this signal even to a process that is suspended or waits for the network.
  sigevent event = {};
  event.sigev_notify = SIGEV_SIGNAL;
  event.sigev_signo = SIGKILL;
  timer_t timer = {};
  if (timer_create(platform::ClockSinceBoot(), &event, &timer) != 0) {
    return absl::ErrnoToStatus(errno, "cannot make a timer");
  }
  lease->watchdog_ = timer;
  absl::Status status = lease->Take(expiry);
  if (status.ok()) status = lease->Renew();
  if (absl::IsAborted(status) || absl::IsNotFound(status)) {
    return absl::AlreadyExistsError("another machine holds " + lease->file_.string());
  }
  HEMINODE_RETURN_IF_ERROR(status);
  lease->renewer_ = std::thread(&MachineLease::KeepRenewing, lease.get());
  return lease;
}

MachineLease::MachineLease(const std::filesystem::path& directory)
    : file_(directory / kLeaseFile), identity_(NewLeaseIdentity(directory)) {}

MachineLease::~MachineLease() {
  released_.Notify();
  if (renewer_.joinable()) renewer_.join();
  if (ReadLeaseRecord(file_).value_or("").starts_with(identity_)) unlink(file_.c_str());
  if (watchdog_) timer_delete(*watchdog_);
}

absl::Status MachineLease::Take(absl::Duration expiry) {
  // The file may be gone by the time that it is read, or have been there only in a cache.
  absl::StatusOr<std::string> record = absl::NotFoundError("");
  absl::Status not_created;
  for (int tries = 0; tries < 3 && absl::IsNotFound(record.status()); ++tries) {
    const int created = open(file_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (created >= 0) {
      absl::Status status = WriteRecord(created);
      close(created);
      if (!status.ok()) unlink(file_.c_str());
      return status;
    }
    // The error need not be EEXIST when the file exists: sshfs gives EPERM.
    not_created = LeaseFileError(file_);
    record = ReadLeaseRecord(file_);
  }
  if (absl::IsNotFound(record.status())) return not_created;
  HEMINODE_RETURN_IF_ERROR(record.status());

  const LeaseHolder holder = HolderInRecord(*record);
  if (holder.mount != MountIdentity(file_.parent_path()) && LeaseChanges(file_, *record, expiry)) {
    return absl::AbortedError("its holder is alive");
  }
  // Several machines may take over at once. The last to write wins, and the others learn so when
  // they first renew, after this pause.
  HEMINODE_RETURN_IF_ERROR(Rewrite(*record));
  absl::SleepFor(2 * kLeaseRenewalPeriod);
  return absl::OkStatus();
}

absl::Status MachineLease::Rewrite(std::string_view expected) {
  const int descriptor = open(file_.c_str(), O_RDWR | O_CLOEXEC);
  if (descriptor < 0) return LeaseFileError(file_);
  const absl::Cleanup closer = [descriptor] { close(descriptor); };
  HEMINODE_ASSIGN_OR_RETURN(const std::string record, ReadLeaseRecord(file_, descriptor));
  if (expected.empty() ? !record.empty() : !record.starts_with(expected)) {
    return absl::AbortedError(HolderInRecord(record).host + " has taken " + file_.string());
  }
  return WriteRecord(descriptor);
}

absl::Status MachineLease::WriteRecord(int descriptor) {
  std::string record = absl::StrCat(identity_, ++renewals_);
  record.resize(kLeaseRecordBytes, ' ');
  record.back() = '\n';
  errno = ENOSPC;  // A short write sets no error of its own.
  const bool written = pwrite(descriptor, record.data(), record.size(), 0) == std::ssize(record) &&
                       fsync(descriptor) == 0;
  return written ? absl::OkStatus() : LeaseFileError(file_);
}

absl::Status MachineLease::Renew() {
  // Counted from before the write, since that is the earliest that others can have seen it.
  itimerspec deadline = {};
  clock_gettime(platform::ClockSinceBoot(), &deadline.it_value);
  deadline.it_value.tv_sec += absl::ToInt64Seconds(kExpiry * 3 / 4);
  HEMINODE_RETURN_IF_ERROR(Rewrite(identity_));
  timer_settime(*watchdog_, TIMER_ABSTIME, &deadline, nullptr);
  return absl::OkStatus();
}

void MachineLease::KeepRenewing() {
  while (!released_.WaitForNotificationWithTimeout(kLeaseRenewalPeriod)) {
    const absl::Status status = Renew();
    if (status.ok()) continue;
    // A container's first process is immune to its own watchdog's signal.
    itimerspec left = {};
    timer_gettime(*watchdog_, &left);
    const bool has_expired = left.it_value.tv_sec == 0;
    if (has_expired || absl::IsAborted(status) || absl::IsNotFound(status)) {
      spdlog::error("stopping at once, because the lease on the data directory is lost: {}",
                    std::string(status.message()));
      _exit(EXIT_FAILURE);
    }
    spdlog::warn("cannot renew the lease on the data directory: {}", std::string(status.message()));
  }
}

std::optional<std::string> OtherLeaseHolder(const std::filesystem::path& directory) {
  const std::string record = ReadLeaseRecord(directory / kLeaseFile).value_or("");
  const LeaseHolder holder = HolderInRecord(record);
  if (record.empty() || holder.mount == MountIdentity(directory)) return std::nullopt;
  return holder.host;
}

}  // namespace heminode::server
