#include "server/admin/admin_service.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>

#include "absl/time/clock.h"
#include "heminode/status_macros.h"
#include "heminode/v1/admin.grpc.pb.h"
#include "server/admin/backup.h"
#include "server/rpc/status.h"
#include "server/store/upkeep.h"

namespace heminode::server {
namespace {

void DescribeMember(const Member& member, v1::Member& message) {
  message.set_name(member.name);
  message.set_role(member.role == Role::kAdmin    ? v1::ROLE_ADMIN
                   : member.role == Role::kWorker ? v1::ROLE_WORKER
                                                  : v1::ROLE_MEMBER);
  message.mutable_create_time()->set_seconds(absl::ToUnixSeconds(member.create_time));
}

absl::StatusOr<Role> RequestedRole(const Roster& roster, const v1::AddMemberRequest& request) {
  switch (request.role()) {
    case v1::ROLE_UNSPECIFIED:
      return roster.Find(request.name()).value_or(Member()).role;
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

class AdminService final : public v1::Admin::Service {
 public:
  AdminService(Store& store, const Access& access)
      : store_(store), access_(access), backups_(store) {}

  grpc::Status AddMember(grpc::ServerContext* context, const v1::AddMemberRequest* request,
                         v1::AddMemberResponse* reply) override {
    return WithRoster(context, [&](const Caller& admin, Roster& roster) -> absl::Status {
      HEMINODE_ASSIGN_OR_RETURN(const Role role, RequestedRole(roster, *request));
      HEMINODE_ASSIGN_OR_RETURN(const std::string token, NewToken());
      HEMINODE_ASSIGN_OR_RETURN(const Member member,
                                roster.Add(request->name(), role, token, request->replace()));
      spdlog::info("{} made a token for {}, as {}", admin.name, member.name, RoleName(role));
      DescribeMember(member, *reply->mutable_member());
      reply->set_token(token);
      return absl::OkStatus();
    });
  }

  grpc::Status ListMembers(grpc::ServerContext* context, const v1::ListMembersRequest*,
                           v1::ListMembersResponse* reply) override {
    return WithRoster(context, [&](const Caller&, Roster& roster) {
      for (const Member& member : roster.List()) DescribeMember(member, *reply->add_members());
      return absl::OkStatus();
    });
  }

  grpc::Status RevokeMember(grpc::ServerContext* context, const v1::RevokeMemberRequest* request,
                            v1::RevokeMemberResponse*) override {
    return WithRoster(context, [&](const Caller& admin, Roster& roster) {
      HEMINODE_RETURN_IF_ERROR(roster.Revoke(request->name()));
      spdlog::info("{} revoked the token of {}", admin.name, request->name());
      return absl::OkStatus();
    });
  }

  grpc::Status StreamBackup(grpc::ServerContext* context, const v1::StreamBackupRequest*,
                            grpc::ServerWriter<v1::BackupChunk>* writer) override {
    return AsAdmin(context, [&](const Caller& admin) {
      spdlog::info("{} takes a backup", admin.name);
      return backups_.Send([&](std::string_view data) {
        v1::BackupChunk chunk;
        chunk.set_data(data.data(), data.size());
        return writer->Write(chunk) ? absl::OkStatus()
                                    : absl::CancelledError("the client has gone");
      });
    });
  }

  grpc::Status DeleteOldJobs(grpc::ServerContext* context, const v1::DeleteOldJobsRequest* request,
                             v1::DeleteOldJobsResponse* reply) override {
    return AsAdmin(context, [&](const Caller& admin) -> absl::Status {
      if (!request->has_older_than_days()) {
        return absl::InvalidArgumentError("older_than_days is required");
      }
      HEMINODE_ASSIGN_OR_RETURN(const absl::Time time, DaysAgo(request->older_than_days()));
      HEMINODE_ASSIGN_OR_RETURN(const int64_t count, DeleteJobsEndedBefore(store_, time));
      spdlog::info("{} deleted {} old jobs", admin.name, count);
      reply->set_deleted_jobs(count);
      return absl::OkStatus();
    });
  }

  grpc::Status PruneCache(grpc::ServerContext* context, const v1::PruneCacheRequest* request,
                          v1::PruneCacheResponse* reply) override {
    return AsAdmin(context, [&](const Caller& admin) -> absl::Status {
      HEMINODE_ASSIGN_OR_RETURN(const PruneRule rule, RequestedRule(*request));
      HEMINODE_ASSIGN_OR_RETURN(const Pruned pruned, server::PruneCache(store_, rule));
      spdlog::info("{} pruned {} cache entries", admin.name, pruned.entries);
      reply->set_deleted_entries(pruned.entries);
      reply->set_deleted_bytes(pruned.bytes);
      return absl::OkStatus();
    });
  }

 private:
  // The gate in the server's credentials lets only admins this far.
  grpc::Status AsAdmin(grpc::ServerContext* context,
                       absl::FunctionRef<absl::Status(const Caller&)> handle) const {
    const absl::StatusOr<Caller> caller = access_.identify(*context);
    return ToGrpcStatus(caller.ok() ? handle(*caller) : caller.status());
  }

  // Without tokens anyone is an admin, and could leave one behind for when the server is secured.
  grpc::Status WithRoster(grpc::ServerContext* context,
                          absl::FunctionRef<absl::Status(const Caller&, Roster&)> handle) const {
    return AsAdmin(context, [&](const Caller& admin) {
      return access_.roster != nullptr
                 ? handle(admin, *access_.roster)
                 : absl::FailedPreconditionError(
                       "this server has no members, since it was started without --secure");
    });
  }

  Store& store_;
  const Access& access_;
  BackupSender backups_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeAdminService(Store& store, const Access& access) {
  return std::make_unique<AdminService>(store, access);
}

}  // namespace heminode::server
