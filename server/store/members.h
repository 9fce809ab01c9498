#ifndef HEMINODE_SERVER_STORE_MEMBERS_H_
#define HEMINODE_SERVER_STORE_MEMBERS_H_

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "server/store/store.h"

namespace heminode::server {

// Someone who holds a token.
struct MemberRecord {
  std::string name = {};
  std::string role = {};
  std::string token_hash = {};
  absl::Time create_time = {};
};

// Changes are safe from a loss of power once they return.

// Replaces any member of that name.
absl::Status PutMember(Store& store, const MemberRecord& member);
// NOT_FOUND if there is no such member.
absl::Status DeleteMember(Store& store, std::string_view name);
// In order of name.
absl::StatusOr<std::vector<MemberRecord>> ReadMembers(const Store& store);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_STORE_MEMBERS_H_
