#include "server/store/members.h"

#include "heminode/status_macros.h"
#include "server/store/connection.h"

namespace heminode::server {

absl::Status PutMember(Store& store, const MemberRecord& member) {
  return store.Write(Durability::kPowerLoss, [&](Connection& connection) {
    return connection.Run("INSERT OR REPLACE INTO members VALUES (?, ?, ?, ?)",
                          {member.name, member.role, Blob{member.token_hash}, member.create_time});
  });
}

absl::Status DeleteMember(Store& store, std::string_view name) {
  return store.Write(Durability::kPowerLoss, [&](Connection& connection) {
    HEMINODE_RETURN_IF_ERROR(connection.Run("DELETE FROM members WHERE name = ?", {name}));
    if (connection.changed_rows() == 1) return absl::OkStatus();
    return absl::NotFoundError("there is no member named '" + std::string(name) + "'");
  });
}

absl::StatusOr<std::vector<MemberRecord>> ReadMembers(const Store& store) {
  std::vector<MemberRecord> members;
  HEMINODE_RETURN_IF_ERROR(store.Read([&](Connection& connection) {
    return connection.Query("SELECT name, role, token_hash, create_time FROM members ORDER BY name",
                            {}, [&](SqlRow& row) {
                              auto& [name, role, token_hash, create_time] = members.emplace_back();
                              row.Read(name, role, token_hash, create_time);
                            });
  }));
  return members;
}

}  // namespace heminode::server
