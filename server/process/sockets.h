#ifndef HEMINODE_SERVER_PROCESS_SOCKETS_H_
#define HEMINODE_SERVER_PROCESS_SOCKETS_H_

#include <filesystem>
#include <string>

#include "absl/status/statusor.h"

namespace heminode::server {

// Returns a clear error if `address` cannot be listened on. Without this check, gRPC would take
// over another server's Unix socket, and would start even if it could bind only one of a name's
// addresses.
absl::Status CheckAddressIsFree(const std::string& address);

// The Unix socket of a data directory's private server: in the directory if that is on a local disk
// and its path can name a socket, and otherwise in a folder of this user's under /tmp.
absl::StatusOr<std::string> PrivateAddress(const std::filesystem::path& data_dir);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PROCESS_SOCKETS_H_
