#include "server/operations/admin.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>

#include "absl/time/clock.h"
#include "heminode/status_macros.h"
#include "server/store/upkeep.h"

namespace heminode::server::operations {
namespace {

void DescribeMember(const Member& member, v1::Member& message) {
  message.set_name(member.name);
  message.set_role(member.role == Role::kAdmin    ? v1::ROLE_ADMIN
                   : member.role == Role::kWorker ? v1::ROLE_WORKER
                                                  : v1::ROLE_MEMBER);
  message.mutable_create_time()->set_seconds(absl::ToUnixSeconds(member.create_time));
}

absl::StatusOr<Role> RequestedRole(const MemberRegistry& members,
                                   const v1::AddMemberRequest& request) {
  switch (request.role()) {
    case v1::ROLE_UNSPECIFIED:
      return members.Find(request.name()).value_or(Member()).role;
    case v1::ROLE_MEMBER:
      return Role::kMember;
    case v1::ROLE_ADMIN:
      return Role::kAdmin;
    case v1::ROLE_WORKER:
      return Role::kWorker;
    default:
      return absl::InvalidArgumentError("the role must be member, admin or worker");
  }
}

absl::StatusOr<absl::Time> DaysAgo(double days) {
  if (!std::isfinite(days) || days < 0) {
    return absl::InvalidArgumentError("an age must be a number of days, 0 or more");
  }
  return std::max(absl::UnixEpoch(), absl::Now() - absl::Hours(24) * days);
}

absl::StatusOr<PruneRule> RequestedRule(const v1::PruneCacheRequest& request) {
  if (!request.has_unused_for_days() && !request.has_max_bytes()) {
    return absl::InvalidArgumentError("say what to prune: --unused-for DAYS or --max-mb MB");
  }
  if (request.max_bytes() < 0) return absl::InvalidArgumentError("a size cannot be negative");
  PruneRule rule;
  if (request.has_max_bytes()) rule.max_bytes = request.max_bytes();
  if (request.has_unused_for_days()) {
    HEMINODE_ASSIGN_OR_RETURN(rule.unused_since, DaysAgo(request.unused_for_days()));
  }
  return rule;
}

// Without tokens every caller is an admin. If such a caller could add a member, they would keep
// their access after the server was secured.
absl::Status CheckHasMembers(const Backend& backend) {
  if (backend.members != nullptr) return absl::OkStatus();
  return absl::FailedPreconditionError(
      "this server has no members, since it was started without --secure");
}

}  // namespace

absl::StatusOr<v1::AddMemberResponse> AddMember(Backend& backend, const Caller& caller,
                                                const v1::AddMemberRequest& request) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kAdmin));
  HEMINODE_RETURN_IF_ERROR(CheckHasMembers(backend));
  HEMINODE_ASSIGN_OR_RETURN(const Role role, RequestedRole(*backend.members, request));
  HEMINODE_ASSIGN_OR_RETURN(const std::string token, NewToken());
  HEMINODE_ASSIGN_OR_RETURN(const Member member,
                            backend.members->Add(request.name(), role, token, request.replace()));
  spdlog::info("{} made a token for {}, with the role {}", caller.name, member.name,
               RoleName(role));
  v1::AddMemberResponse reply;
  DescribeMember(member, *reply.mutable_member());
  reply.set_token(token);
  return reply;
}

absl::StatusOr<v1::ListMembersResponse> ListMembers(Backend& backend, const Caller& caller,
                                                    const v1::ListMembersRequest&) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kAdmin));
  HEMINODE_RETURN_IF_ERROR(CheckHasMembers(backend));
  v1::ListMembersResponse reply;
  for (const Member& member : backend.members->List()) DescribeMember(member, *reply.add_members());
  return reply;
}

absl::StatusOr<v1::RevokeMemberResponse> RevokeMember(Backend& backend, const Caller& caller,
                                                      const v1::RevokeMemberRequest& request) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kAdmin));
  HEMINODE_RETURN_IF_ERROR(CheckHasMembers(backend));
  HEMINODE_RETURN_IF_ERROR(backend.members->Revoke(request.name()));
  spdlog::info("{} revoked the token of {}", caller.name, request.name());
  return v1::RevokeMemberResponse();
}

absl::Status StreamBackup(Backend& backend, const Caller& caller, const v1::StreamBackupRequest&,
                          ReplyStream<v1::BackupChunk> replies) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kAdmin));
  spdlog::info("{} started a backup", caller.name);
  return backend.backups.Send([&](std::string_view data) {
    v1::BackupChunk chunk;
    chunk.set_data(data.data(), data.size());
    return replies.send(chunk);
  });
}

absl::StatusOr<v1::DeleteOldJobsResponse> DeleteOldJobs(Backend& backend, const Caller& caller,
                                                        const v1::DeleteOldJobsRequest& request) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kAdmin));
  if (!request.has_older_than_days()) {
    return absl::InvalidArgumentError("older_than_days is required");
  }
  HEMINODE_ASSIGN_OR_RETURN(const absl::Time time, DaysAgo(request.older_than_days()));
  HEMINODE_ASSIGN_OR_RETURN(const int64_t count, DeleteJobsEndedBefore(backend.store, time));
  spdlog::info("{} deleted {} old jobs", caller.name, count);
  v1::DeleteOldJobsResponse reply;
  reply.set_deleted_jobs(count);
  return reply;
}

absl::StatusOr<v1::PruneCacheResponse> PruneCache(Backend& backend, const Caller& caller,
                                                  const v1::PruneCacheRequest& request) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kAdmin));
  HEMINODE_ASSIGN_OR_RETURN(const PruneRule rule, RequestedRule(request));
  HEMINODE_ASSIGN_OR_RETURN(const Pruned pruned, server::PruneCache(backend.store, rule));
  spdlog::info("{} pruned {} cache entries", caller.name, pruned.entries);
  v1::PruneCacheResponse reply;
  reply.set_deleted_entries(pruned.entries);
  reply.set_deleted_bytes(pruned.bytes);
  return reply;
}

}  // namespace heminode::server::operations
