#ifndef HEMINODE_SERVER_ACCESS_ACCESS_H_
#define HEMINODE_SERVER_ACCESS_ACCESS_H_

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "server/access/certificate.h"
#include "server/access/member_registry.h"
#include "server/store/store.h"

namespace heminode::server {

// Files in a secured server's data directory.
inline constexpr std::string_view kCertificateFile = "server.crt";
inline constexpr std::string_view kKeyFile = "server.key";
inline constexpr std::string_view kAdminTokenFile = "admin.token";

struct AccessOptions {
  // Turns on both TLS and tokens, because an unencrypted token would protect nothing.
  bool secure = false;
  // The lab's own certificate and key. If empty, those in the data directory, made if missing.
  std::string certificate_file = {};
  std::string key_file = {};
  // The host names by which members reach this machine, for a generated certificate.
  std::vector<std::string> names = {};
  bool allow_anyone_unencrypted = false;
  // With `secure`, turns on the data directory's setting of token_requirement.h.
  bool require_tokens = false;
};

// Refuses an address that other machines can reach, unless the options set `secure` or
// `allow_anyone_unencrypted`.
absl::Status CheckExposure(const std::string& listen, const AccessOptions& options);

// What a server with TLS and tokens needs. Both are empty on a server without them.
struct Access {
  std::unique_ptr<MemberRegistry> members;
  std::optional<Identity> identity;
};

// A secured server's first start also makes its certificate and its first admin.
absl::StatusOr<Access> OpenAccess(const AccessOptions& options, Store& store);

// Writes a new kCertificateFile and kKeyFile. ALREADY_EXISTS if there is one, unless `replace`.
absl::Status MakeCertificateFiles(const std::filesystem::path& directory,
                                  const std::vector<std::string>& names, bool replace);

// Gives the member "admin" a new admin's token, in kAdminTokenFile, and revokes its old one. No
// server may be using the directory.
absl::Status ResetAdmin(const std::filesystem::path& directory);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_ACCESS_ACCESS_H_
