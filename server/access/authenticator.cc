#include "server/access/authenticator.h"

#include <string>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

namespace heminode::server {
namespace {

absl::StatusOr<Caller> CallerWithClaimedName(std::string_view name) {
  if (name.size() > kMaxMemberNameBytes) {
    return absl::InvalidArgumentError(
        absl::StrCat("a user's name may have at most ", kMaxMemberNameBytes, " characters"));
  }
  return Caller{name.empty() ? "anonymous" : std::string(name), Role::kAdmin};
}

absl::Status UnknownTokenError() {
  return absl::UnauthenticatedError(
      "the token is revoked, mistyped or from another server: ask this server's admin for a new "
      "one, then run `heminode login`");
}

}  // namespace

std::optional<std::string_view> BearerToken(std::string_view header) {
  constexpr absl::string_view kScheme = "Bearer ";
  if (!absl::StartsWithIgnoreCase({header.data(), header.size()}, kScheme)) return std::nullopt;
  return header.substr(kScheme.size());
}

absl::StatusOr<Caller> Authenticator::Authenticate(const Credentials& credentials) const {
  if (members_ == nullptr) return CallerWithClaimedName(credentials.claimed_name);
  if (!credentials.token) {
    return absl::UnauthenticatedError(
        "this server needs a token: ask its admin for one, then run `heminode login`");
  }
  std::string hash = HashToken(*credentials.token);
  std::optional<Member> member = members_->FindByTokenHash(hash);
  if (!member) return UnknownTokenError();
  return Caller{std::move(member->name), member->role, std::move(hash)};
}

absl::Status Authenticator::CheckNotRevoked(const Caller& caller) const {
  if (members_ == nullptr || members_->FindByTokenHash(caller.token_hash)) return absl::OkStatus();
  return UnknownTokenError();
}

}  // namespace heminode::server
