#ifndef HEMINODE_SERVER_ACCESS_MEMBER_REGISTRY_H_
#define HEMINODE_SERVER_ACCESS_MEMBER_REGISTRY_H_

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/base/thread_annotations.h"
#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "server/access/caller.h"
#include "server/store/store.h"

namespace heminode::server {

inline constexpr size_t kMaxMemberNameBytes = 64;

struct Member {
  std::string name;
  Role role = Role::kMember;
  absl::Time create_time = {};
};

// 256 random bits as text.
absl::StatusOr<std::string> NewToken();
// The form in which a token is stored and looked up.
std::string HashToken(std::string_view token);

// The members and their tokens. Only the tokens' hashes are kept. Thread-safe.
class MemberRegistry {
 public:
  static absl::StatusOr<std::unique_ptr<MemberRegistry>> Load(Store& store);

  // Never waits for the disk.
  std::optional<Member> FindByTokenHash(const std::string& hash) const;
  // In order of name.
  std::vector<Member> List() const;
  std::optional<Member> Find(std::string_view name) const;
  bool HasAdmin() const;

  // With `replace`, the name's old token stops working. Without it, a name in use is
  // ALREADY_EXISTS, as is a new name that differs from a member's only in case. Both this and
  // Revoke refuse to remove the last admin.
  absl::StatusOr<Member> Add(const std::string& name, Role role, std::string_view token,
                             bool replace);
  absl::Status Revoke(const std::string& name);
  // Makes the member "admin" an admin with this token, whatever other members are named.
  absl::Status ResetAdmin(std::string_view token);

 private:
  explicit MemberRegistry(Store& store) : store_(store) {}

  absl::StatusOr<Member> Put(const std::string& name, Role role, std::string_view token)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(change_mutex_);
  absl::Status CheckNoSimilarName(const std::string& name) const;
  absl::Status CheckNotLastAdmin(const std::string& name) const;
  void Forget(const std::string& name) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  Store& store_;
  // Held from a change's checks to its end, across the write to disk.
  absl::Mutex change_mutex_ ABSL_ACQUIRED_BEFORE(mutex_);
  mutable absl::Mutex mutex_;
  absl::flat_hash_map<std::string, Member> by_token_hash_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_ACCESS_MEMBER_REGISTRY_H_
