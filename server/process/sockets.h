#ifndef HEMINODE_SERVER_PROCESS_SOCKETS_H_
#define HEMINODE_SERVER_PROCESS_SOCKETS_H_

#include <filesystem>
#include <string>

#include "absl/status/statusor.h"

namespace heminode::server {

// Says plainly why `address` cannot be listened on. gRPC alone would take over another server's
// Unix socket, and be content with one of the addresses that a name stands for.
absl::Status CheckAddressIsFree(const std::string& address);

// The Unix socket of a data directory's private server: in the directory if that is on a local disk
// and its path can name a socket, and otherwise in a folder of this user's under /tmp.
absl::StatusOr<std::string> PrivateAddress(const std::filesystem::path& data_dir);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PROCESS_SOCKETS_H_
