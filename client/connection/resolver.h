#ifndef CLIENT_CONNECTION_RESOLVER_H_
#define CLIENT_CONNECTION_RESOLVER_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace heminode::client {

// Whether `address` is NAME:PORT, rather than a numeric address, a socket or another gRPC target.
bool HasHostName(const std::string& address);

// A gRPC target for each IP address of NAME:PORT, in the system's order of preference. The system's
// resolver also knows names from mDNS, LDAP, NIS and the like, which gRPC's own does not.
// If there is no address, it returns UNAVAILABLE with the cause, within a few seconds. Ctrl-C ends
// the wait.
absl::StatusOr<std::vector<std::string>> ResolveHostName(const std::string& address);

}  // namespace heminode::client

#endif  // CLIENT_CONNECTION_RESOLVER_H_
