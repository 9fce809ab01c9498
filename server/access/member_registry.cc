#include "server/access/member_registry.h"

#include <openssl/rand.h>

#include <algorithm>

#include "absl/memory/memory.h"
#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "heminode/status_macros.h"
#include "server/crypto/sha256.h"
#include "server/store/members.h"
#include "server/sync/locks.h"

namespace heminode::server {
namespace {

bool IsMemberName(const std::string& name) {
  return !name.empty() && name.size() <= kMaxMemberNameBytes && absl::ascii_isalnum(name[0]) &&
         std::ranges::all_of(name, [](char c) {
           return absl::ascii_isalnum(c) || c == '.' || c == '_' || c == '-' || c == '@';
         });
}

absl::StatusOr<Role> StoredRole(const MemberRecord& record) {
  for (const Role role : {Role::kMember, Role::kAdmin, Role::kWorker}) {
    if (RoleName(role) == record.role) return role;
  }
  return absl::DataLossError(
      absl::StrCat("member ", record.name, " has the unknown role '", record.role, "'"));
}

}  // namespace

// Tokens are too random to guess, so a salt or a slow hash would add no protection.
std::string HashToken(std::string_view token) { return absl::BytesToHexString(Sha256(token)); }

absl::StatusOr<std::string> NewToken() {
  std::string bits(32, '\0');
  if (RAND_bytes(reinterpret_cast<unsigned char*>(bits.data()), static_cast<int>(bits.size())) !=
      1) {
    return absl::InternalError("the system has no randomness for a token");
  }
  // The prefix lets people and secret scanners recognise a token.
  return "heminode_" + absl::BytesToHexString(bits);
}

absl::StatusOr<std::unique_ptr<MemberRegistry>> MemberRegistry::Load(Store& store) {
  HEMINODE_ASSIGN_OR_RETURN(const std::vector<MemberRecord> records, ReadMembers(store));
  auto registry = absl::WrapUnique(new MemberRegistry(store));
  const MutexLock lock(registry->mutex_);
  for (const MemberRecord& record : records) {
    HEMINODE_ASSIGN_OR_RETURN(const Role role, StoredRole(record));
    registry->by_token_hash_[record.token_hash] = {record.name, role, record.create_time};
  }
  return registry;
}

std::optional<Member> MemberRegistry::FindByTokenHash(const std::string& hash) const {
  const ReaderMutexLock lock(mutex_);
  const auto found = by_token_hash_.find(hash);
  if (found == by_token_hash_.end()) return std::nullopt;
  return found->second;
}

std::vector<Member> MemberRegistry::List() const {
  std::vector<Member> members;
  const ReaderMutexLock lock(mutex_);
  members.reserve(by_token_hash_.size());
  for (const auto& [hash, member] : by_token_hash_) members.push_back(member);
  std::ranges::sort(members, {}, &Member::name);
  return members;
}

std::optional<Member> MemberRegistry::Find(std::string_view name) const {
  for (const Member& member : List()) {
    if (member.name == name) return member;
  }
  return std::nullopt;
}

bool MemberRegistry::HasAdmin() const {
  return std::ranges::count(List(), Role::kAdmin, &Member::role) > 0;
}

absl::StatusOr<Member> MemberRegistry::Add(const std::string& name, Role role,
                                           std::string_view token, bool replace) {
  if (!IsMemberName(name)) {
    return absl::InvalidArgumentError(
        absl::StrCat("a member's name has up to ", kMaxMemberNameBytes,
                     " letters, digits and . _ - @, and starts with a letter or a digit"));
  }
  const MutexLock changing(change_mutex_);
  if (!replace && Find(name)) {
    return absl::AlreadyExistsError(
        absl::StrCat(name, " has a token already; use --replace to revoke it and make another"));
  }
  // A database may hold both "ada" and "Ada" already. Each can still be given a new token.
  if (!Find(name)) HEMINODE_RETURN_IF_ERROR(CheckNoSimilarName(name));
  if (role != Role::kAdmin) HEMINODE_RETURN_IF_ERROR(CheckNotLastAdmin(name));
  return Put(name, role, token);
}

absl::Status MemberRegistry::ResetAdmin(std::string_view token) {
  const MutexLock changing(change_mutex_);
  return Put("admin", Role::kAdmin, token).status();
}

absl::StatusOr<Member> MemberRegistry::Put(const std::string& name, Role role,
                                           std::string_view token) {
  const MemberRecord record{name, std::string(RoleName(role)), HashToken(token), absl::Now()};
  HEMINODE_RETURN_IF_ERROR(PutMember(store_, record));
  const MutexLock lock(mutex_);
  Forget(name);
  return by_token_hash_[record.token_hash] = {name, role, record.create_time};
}

absl::Status MemberRegistry::Revoke(const std::string& name) {
  const MutexLock changing(change_mutex_);
  if (!Find(name))
    return absl::NotFoundError("no member has that name; see `heminode admin members`");
  HEMINODE_RETURN_IF_ERROR(CheckNotLastAdmin(name));
  HEMINODE_RETURN_IF_ERROR(DeleteMember(store_, name));
  const MutexLock lock(mutex_);
  Forget(name);
  return absl::OkStatus();
}

absl::Status MemberRegistry::CheckNotLastAdmin(const std::string& name) const {
  const std::optional<Member> member = Find(name);
  if (member && member->role == Role::kAdmin &&
      std::ranges::count(List(), Role::kAdmin, &Member::role) == 1) {
    return absl::FailedPreconditionError(
        absl::StrCat(name, " is the last admin; add another admin first"));
  }
  return absl::OkStatus();
}

absl::Status MemberRegistry::CheckNoSimilarName(const std::string& name) const {
  for (const Member& member : List()) {
    if (!absl::EqualsIgnoreCase(member.name, name)) continue;
    return absl::AlreadyExistsError(absl::StrCat(
        name, " differs from the member ", member.name,
        " only in capital letters. Choose another name, or give that member a new token with "
        "`heminode admin add ",
        member.name, " --replace`"));
  }
  return absl::OkStatus();
}

void MemberRegistry::Forget(const std::string& name) {
  absl::erase_if(by_token_hash_, [&](const auto& entry) { return entry.second.name == name; });
}

}  // namespace heminode::server
