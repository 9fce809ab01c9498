#include "heminode/v1/admin.grpc.pb.h"
#include "server/operations/admin.h"
#include "server/rpc/delegate.h"
#include "server/rpc/services.h"

namespace heminode::server {
namespace {

class AdminService final : public v1::Admin::Service {
 public:
  explicit AdminService(operations::Backend& backend) : backend_(backend) {}

  grpc::Status AddMember(grpc::ServerContext* context, const v1::AddMemberRequest* request,
                         v1::AddMemberResponse* reply) override {
    return Delegate(operations::AddMember, backend_, *context, *request, *reply);
  }

  grpc::Status ListMembers(grpc::ServerContext* context, const v1::ListMembersRequest* request,
                           v1::ListMembersResponse* reply) override {
    return Delegate(operations::ListMembers, backend_, *context, *request, *reply);
  }

  grpc::Status RevokeMember(grpc::ServerContext* context, const v1::RevokeMemberRequest* request,
                            v1::RevokeMemberResponse* reply) override {
    return Delegate(operations::RevokeMember, backend_, *context, *request, *reply);
  }

  grpc::Status StreamBackup(grpc::ServerContext* context, const v1::StreamBackupRequest* request,
                            grpc::ServerWriter<v1::BackupChunk>* writer) override {
    return Delegate(operations::StreamBackup, backend_, *context, *request, *writer);
  }

  grpc::Status DeleteOldJobs(grpc::ServerContext* context, const v1::DeleteOldJobsRequest* request,
                             v1::DeleteOldJobsResponse* reply) override {
    return Delegate(operations::DeleteOldJobs, backend_, *context, *request, *reply);
  }

  grpc::Status PruneCache(grpc::ServerContext* context, const v1::PruneCacheRequest* request,
                          v1::PruneCacheResponse* reply) override {
    return Delegate(operations::PruneCache, backend_, *context, *request, *reply);
  }

 private:
  operations::Backend& backend_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeAdminService(operations::Backend& backend) {
  return std::make_unique<AdminService>(backend);
}

}  // namespace heminode::server
