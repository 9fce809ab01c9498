#include "heminode/v1/worker.grpc.pb.h"
#include "server/operations/worker.h"
#include "server/rpc/delegate.h"
#include "server/rpc/services.h"

namespace heminode::server {
namespace {

class WorkerService final : public v1::Worker::Service {
 public:
  explicit WorkerService(operations::Backend& backend) : backend_(backend) {}

  grpc::Status GetOffload(grpc::ServerContext* context, const v1::GetOffloadRequest* request,
                          v1::Offload* reply) override {
    return Delegate(operations::GetOffload, backend_, *context, *request, *reply);
  }

  grpc::Status ExchangeBatches(grpc::ServerContext* context,
                               const v1::ExchangeBatchesRequest* request,
                               v1::ExchangeBatchesResponse* reply) override {
    return Delegate(operations::ExchangeBatches, backend_, *context, *request, *reply);
  }

 private:
  operations::Backend& backend_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeWorkerService(operations::Backend& backend) {
  return std::make_unique<WorkerService>(backend);
}

}  // namespace heminode::server
