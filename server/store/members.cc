#include "server/store/members.h"

#include <utility>

#include "heminode/status_macros.h"
#include "server/store/connection.h"

namespace heminode::server {
namespace {

absl::StatusOr<std::vector<MemberRecord>> SelectMembers(const Store& store, const std::string& rest,
                                                        Connection::Values values) {
  std::vector<MemberRecord> members;
  HEMINODE_RETURN_IF_ERROR(store.Read([&](Connection& connection) {
    return connection.Query("SELECT name, role, token_hash, create_time FROM members " + rest,
                            values, [&](SqlRow& row) {
                              auto& [name, role, token_hash, create_time] = members.emplace_back();
                              row.Read(name, role, token_hash, create_time);
                            });
  }));
  return members;
}

}  // namespace

absl::Status InsertMember(Store& store, const MemberRecord& member) {
  return store.Write(Durability::kPowerLoss, [&](Connection& connection) {
    HEMINODE_RETURN_IF_ERROR(
        connection.Run("INSERT OR IGNORE INTO members VALUES (?, ?, ?, ?)",
                       {member.name, member.role, Blob{member.token_hash}, member.create_time}));
    if (connection.changed_rows() == 1) return absl::OkStatus();
    return absl::AlreadyExistsError("there is already a member named '" + member.name + "'");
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
  return SelectMembers(store, "ORDER BY name", {});
}

absl::StatusOr<MemberRecord> ReadMemberByHash(const Store& store, std::string_view token_hash) {
  HEMINODE_ASSIGN_OR_RETURN(std::vector<MemberRecord> members,
                            SelectMembers(store, "WHERE token_hash = ?", {Blob{token_hash}}));
  if (members.empty()) return absl::NotFoundError("no member holds that token");
  return std::move(members.front());
}

}  // namespace heminode::server
