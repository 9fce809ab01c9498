#ifndef HEMINODE_SERVER_ACCESS_ADDRESS_H_
#define HEMINODE_SERVER_ACCESS_ADDRESS_H_

#include <string>

#include "absl/status/statusor.h"

namespace heminode::server {

struct HostPort {
  std::string host;  // An IPv6 address has no brackets here.
  int port = 0;

  std::string ToString() const;
};

// Reads HOST:PORT or [IPV6]:PORT.
absl::StatusOr<HostPort> ParseHostPort(const std::string& address);

// Whether only this machine can reach a server that listens on `address`: a Unix socket, a loopback
// address or "localhost". Other names do not count, since the addresses that they resolve to can
// change.
bool IsLocalAddress(const std::string& address);

// Where this machine reaches a server that listens on `address`: a wildcard becomes loopback.
std::string AddressToCall(const std::string& address);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_ACCESS_ADDRESS_H_
