#include "server/access/caller.h"

#include <array>

#include "absl/strings/str_cat.h"

namespace heminode::server {
namespace {

std::string TokenOfRole(Role role) {
  return absl::StrCat(role == Role::kAdmin ? "an " : "a ", std::string(RoleName(role)), "'s token");
}

}  // namespace

std::string_view RoleName(Role role) {
  constexpr std::array<std::string_view, 3> kNames = {"member", "admin", "worker"};
  return kNames[static_cast<size_t>(role)];
}

absl::Status RequireRole(const Caller& caller, Role role) {
  if (caller.role == role || caller.role == Role::kAdmin) return absl::OkStatus();
  return absl::PermissionDeniedError(absl::StrCat(caller.name, " has ", TokenOfRole(caller.role),
                                                  ", and this needs ", TokenOfRole(role)));
}

absl::Status RequireOwnerOrAdmin(const Caller& caller, const std::string& owner,
                                 const std::string& what, const std::string& action) {
  if (caller.name == owner || caller.role == Role::kAdmin) return absl::OkStatus();
  return absl::PermissionDeniedError(absl::StrCat(
      what, " belongs to ", owner, "; only its owner or an admin may ", action, " it"));
}

}  // namespace heminode::server
