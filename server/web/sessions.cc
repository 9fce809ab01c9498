#include "server/web/sessions.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <fstream>
#include <optional>
#include <system_error>
#include <utility>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "heminode/status_macros.h"
#include "server/access/secret_file.h"
#include "server/sync/locks.h"

namespace heminode::server::web {

// Each line of the file has the session's hash, when it expires, the token's hash, and the name in
// base64.
Sessions::Sessions(const MemberRegistry* members, std::filesystem::path file)
    : members_(members), file_(std::move(file)) {
  std::ifstream input(file_);
  for (std::string line; std::getline(input, line);) {
    const std::vector<std::string> fields = absl::StrSplit(line, ',');
    int64_t seconds = 0;
    std::string name;
    if (fields.size() == 4 && absl::SimpleAtoi(fields[1], &seconds) &&
        absl::Base64Unescape(fields[3], &name)) {
      sessions_[fields[0]] = {name, fields[2], absl::FromUnixSeconds(seconds)};
    }
  }
}

absl::StatusOr<std::string> Sessions::CreateCode(const Caller& caller, absl::Time now) {
  const MutexLock lock(mutex_);
  return Add(caller, now + kCodeLifetime, now, codes_);
}

absl::StatusOr<Caller> Sessions::RedeemCode(std::string_view code, absl::Time now) {
  const MutexLock lock(mutex_);
  absl::StatusOr<Caller> caller =
      CallerOf(codes_, code, now,
               "this link has been used or has expired; run `heminode web` for a new one");
  codes_.erase(HashToken(code));
  return caller;
}

absl::StatusOr<std::string> Sessions::Begin(const Caller& caller, absl::Time now) {
  ReleasableMutexLock lock(mutex_);
  absl::StatusOr<std::string> session = Add(caller, now + kSessionLifetime, now, sessions_);
  lock.Release();
  Save();
  return session;
}

absl::StatusOr<Caller> Sessions::Find(std::string_view session, absl::Time now) const {
  const ReaderMutexLock lock(mutex_);
  return CallerOf(sessions_, session, now, "you are not signed in, or your sign-in has ended");
}

void Sessions::End(std::string_view session) {
  ReleasableMutexLock lock(mutex_);
  sessions_.erase(HashToken(session));
  lock.Release();
  Save();
}

bool Sessions::AnyValid(absl::Time now) const {
  const auto is_valid = [now](const auto& entry) { return now < entry.second.expire_time; };
  const ReaderMutexLock lock(mutex_);
  return std::any_of(codes_.begin(), codes_.end(), is_valid) ||
         std::any_of(sessions_.begin(), sessions_.end(), is_valid);
}

absl::StatusOr<std::string> Sessions::Add(const Caller& caller, absl::Time expire_time,
                                          absl::Time now, Grants& grants) {
  HEMINODE_ASSIGN_OR_RETURN(std::string secret, NewToken());
  secret.erase(0, secret.find('_') + 1);  // It must not look like a token.
  absl::erase_if(grants, [now](const auto& entry) { return entry.second.expire_time <= now; });
  std::vector<std::pair<absl::Time, std::string_view>> all;
  std::vector<std::pair<absl::Time, std::string_view>> own;
  for (const auto& [hash, grant] : grants) {
    all.emplace_back(grant.expire_time, hash);
    if (grant.name == caller.name) own.push_back(all.back());
  }
  if (own.size() >= kMaxPerUser || all.size() >= kMaxInAll) {
    grants.erase(std::string(std::ranges::min(own.size() >= kMaxPerUser ? own : all).second));
  }
  grants[HashToken(secret)] = {caller.name, caller.token_hash, expire_time};
  return secret;
}

absl::StatusOr<Caller> Sessions::CallerOf(const Grants& grants, std::string_view secret,
                                          absl::Time now, const char* failure) const {
  const auto found = grants.find(HashToken(secret));
  if (found == grants.end() || found->second.expire_time <= now) {
    return absl::UnauthenticatedError(failure);
  }
  const Grant& grant = found->second;
  if (members_ == nullptr) return Caller{grant.name, Role::kAdmin};
  const std::optional<Member> member = members_->FindByTokenHash(grant.token_hash);
  if (!member) return absl::UnauthenticatedError(failure);
  return Caller{member->name, member->role, grant.token_hash};
}

void Sessions::Save() {
  if (file_.empty()) return;
  const MutexLock saving(file_mutex_);
  std::string text;
  {
    const ReaderMutexLock lock(mutex_);
    for (const auto& [hash, grant] : sessions_) {
      absl::StrAppend(&text, hash, ",", absl::ToUnixSeconds(grant.expire_time), ",",
                      grant.token_hash, ",", absl::Base64Escape(grant.name), "\n");
    }
  }
  const absl::Status status = WriteSecretFile(file_, text);
  if (status.ok()) return;
  // Members must be able to sign in on a full disk, to delete jobs. The old file is removed, since
  // it would bring back a session that has ended.
  std::error_code ignored;
  std::filesystem::remove(file_, ignored);
  spdlog::warn("sign-ins will not survive a restart: {}", std::string(status.message()));
}

}  // namespace heminode::server::web
