#ifndef HEMINODE_SERVER_STORE_MACHINE_LEASE_H_
#define HEMINODE_SERVER_STORE_MACHINE_LEASE_H_

#include <cstdint>
#include <ctime>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <thread>

#include "absl/status/statusor.h"
#include "absl/synchronization/notification.h"
#include "absl/time/time.h"

namespace heminode::server {

// Four lines: the holder's host name, its mount, a random number, and a count of renewals.
inline constexpr std::string_view kLeaseFile = "server.lease";

// Keeps other machines out of a directory on a network file system. File locks cannot, because
// many such file systems apply them only within one machine.
//
// The holder creates kLeaseFile and rewrites it every second. A file that stays the same for
// kExpiry was left by a crash, and is taken over. No two machines' clocks are compared.
//
// A process that loses its lease, or cannot renew it for three quarters of kExpiry, is ended at
// once, as by a crash. An orderly stop would write to a database that may belong to another machine
// by then.
class MachineLease {
 public:
  static constexpr absl::Duration kExpiry = absl::Seconds(40);

  // ALREADY_EXISTS if a live process holds the lease, which takes about a second to see. The caller
  // must hold the directory's file lock, which proves that any holder on this machine is dead.
  static absl::StatusOr<std::unique_ptr<MachineLease>> Acquire(
      const std::filesystem::path& directory, absl::Duration expiry = kExpiry);
  MachineLease(const MachineLease&) = delete;
  MachineLease& operator=(const MachineLease&) = delete;
  ~MachineLease();

 private:
  explicit MachineLease(const std::filesystem::path& directory);

  absl::Status Take(absl::Duration expiry);
  // Writes the next record, if the file still starts with `expected`. ABORTED if it does not.
  absl::Status Rewrite(std::string_view expected);
  absl::Status WriteRecord(int descriptor);
  absl::Status Renew();
  void KeepRenewing();

  const std::filesystem::path file_;
  const std::string identity_;  // The first three lines.
  int64_t renewals_ = 0;
  std::optional<timer_t> watchdog_;
  absl::Notification released_;
  std::thread renewer_;
};

// The name of the machine that holds the directory's lease, unless that is this one or none.
std::optional<std::string> OtherLeaseHolder(const std::filesystem::path& directory);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_STORE_MACHINE_LEASE_H_
