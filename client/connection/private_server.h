#ifndef CLIENT_CONNECTION_PRIVATE_SERVER_H_
#define CLIENT_CONNECTION_PRIVATE_SERVER_H_

#include <string>

#include "absl/status/statusor.h"

namespace heminode::client {

// The program of that name beside this one, or else the bare name, to be looked for on the PATH.
std::string FindProgram(const std::string& name);

// The address of the private server for `data_dir`, or for the default folder if that is empty.
// It runs `heminode-server --private`, which starts one unless one is running. That program is
// looked for beside this one, then on the PATH.
absl::StatusOr<std::string> ReachPrivateServer(const std::string& data_dir);

}  // namespace heminode::client

#endif  // CLIENT_CONNECTION_PRIVATE_SERVER_H_
