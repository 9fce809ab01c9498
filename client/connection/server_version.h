#ifndef CLIENT_CONNECTION_SERVER_VERSION_H_
#define CLIENT_CONNECTION_SERVER_VERSION_H_

#include <string>

#include "absl/status/status.h"
#include "client/connection/connection.h"

namespace heminode::client {

// Fails, naming `feature`, if the server predates collections, lesions and unequal links. Such a
// server would ignore those fields of a spec, and so simulate something else.
absl::Status RequireCurrentServer(Connection& connection, const std::string& feature);

}  // namespace heminode::client

#endif  // CLIENT_CONNECTION_SERVER_VERSION_H_
