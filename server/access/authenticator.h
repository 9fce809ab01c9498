#ifndef HEMINODE_SERVER_ACCESS_AUTHENTICATOR_H_
#define HEMINODE_SERVER_ACCESS_AUTHENTICATOR_H_

#include <optional>
#include <string_view>

#include "absl/status/statusor.h"
#include "server/access/caller.h"
#include "server/access/member_registry.h"

namespace heminode::server {

// What a request says about its sender. The views point into the request.
struct Credentials {
  std::optional<std::string_view> token = std::nullopt;  // Ignored by a server without tokens.
  std::string_view claimed_name = {};                    // Ignored by a server with tokens.
};

// The token in the value of an HTTP Authorization header, if it has the form "Bearer TOKEN".
std::optional<std::string_view> BearerToken(std::string_view header);

// Decides who a request comes from. It is thread-safe and never waits for the disk, so it may run
// on a front end's network threads.
class Authenticator {
 public:
  // `members` must outlive this object. It is null on a server without tokens, where callers name
  // themselves and every caller is an admin.
  explicit Authenticator(const MemberRegistry* members) : members_(members) {}

  absl::StatusOr<Caller> Authenticate(const Credentials& credentials) const;

  // UNAUTHENTICATED if the caller's token has been revoked or replaced since Authenticate.
  absl::Status CheckNotRevoked(const Caller& caller) const;

 private:
  const MemberRegistry* members_;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_ACCESS_AUTHENTICATOR_H_
