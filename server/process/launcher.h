#ifndef HEMINODE_SERVER_PROCESS_LAUNCHER_H_
#define HEMINODE_SERVER_PROCESS_LAUNCHER_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace heminode::server {

// The flag that makes this program the private server itself. It prints why it cannot start on
// standard output, which the launcher reads.
inline constexpr const char* kDetachedFlag = "--detached-private-server";

// Returns the address of the server that holds `data_dir`, once it answers. If there is none, it
// starts this program as a detached one, with `flags`. Many processes may call it at once.
// While a server on another machine holds the directory, it waits, and says so on standard error.
absl::StatusOr<std::string> ReachPrivateServer(const std::filesystem::path& data_dir,
                                               const std::vector<std::string>& flags);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PROCESS_LAUNCHER_H_
