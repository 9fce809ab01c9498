#ifndef CLIENT_CONNECTION_PRIVATE_SERVER_H_
#define CLIENT_CONNECTION_PRIVATE_SERVER_H_

#include <string>

#include "absl/status/statusor.h"

namespace heminode::client {

// The path of the named program in this program's folder. If it is not there, returns `name`, to be
// looked up on the PATH.
std::string FindProgram(const std::string& name);

// The address of the private server for `data_dir`, or for the default folder if that is empty.
// It runs `heminode-server --private`, which starts a server unless one is running. FindProgram
// locates that program.
absl::StatusOr<std::string> ReachPrivateServer(const std::string& data_dir);

}  // namespace heminode::client

#endif  // CLIENT_CONNECTION_PRIVATE_SERVER_H_
