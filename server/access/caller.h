#ifndef HEMINODE_SERVER_ACCESS_CALLER_H_
#define HEMINODE_SERVER_ACCESS_CALLER_H_

// Who is calling an operation, and what that caller may do.

#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace heminode::server {

enum class Role : uint8_t { kMember, kAdmin, kWorker };

// The database stores these names.
std::string_view RoleName(Role role);

// A front end gets one from Authenticator, and passes it to an operation.
struct Caller {
  std::string name;
  Role role = Role::kMember;
  // Empty on a server without tokens, where the name is not verified and every caller is an admin.
  std::string token_hash = {};
};

// PERMISSION_DENIED unless the caller has this role or is an admin.
absl::Status RequireRole(const Caller& caller, Role role);

// PERMISSION_DENIED unless the caller is `owner` or an admin. For the message, `what` is a noun,
// such as "job 7", and `action` is a verb, such as "cancel".
absl::Status RequireOwnerOrAdmin(const Caller& caller, const std::string& owner,
                                 const std::string& what, const std::string& action);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_ACCESS_CALLER_H_
