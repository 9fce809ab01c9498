#ifndef HEMINODE_SERVER_ACCESS_CERTIFICATE_H_
#define HEMINODE_SERVER_ACCESS_CERTIFICATE_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

namespace heminode::server {

// A certificate, or a chain that starts with it, and its private key; both as PEM text.
struct Identity {
  std::string certificate;
  std::string key;
};

// `names` without repeats, then this machine's own name and its loopback names.
std::vector<std::string> WithLocalNames(std::vector<std::string> names);

// A self-signed identity, valid for ten years, for the given host names and IP addresses.
absl::StatusOr<Identity> MakeIdentity(const std::vector<std::string>& names);

// Refuses files that are not PEM, a key of another certificate, and an expired certificate.
absl::StatusOr<Identity> ReadIdentity(const std::filesystem::path& certificate_file,
                                      const std::filesystem::path& key_file);

// When the first of the chain's certificates expires.
absl::Time ExpiryOf(const Identity& identity);

// Whether clients that call the server `name` would accept the identity.
bool CoversName(const Identity& identity, const std::string& name);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_ACCESS_CERTIFICATE_H_
