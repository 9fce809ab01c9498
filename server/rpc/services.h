#ifndef HEMINODE_SERVER_RPC_SERVICES_H_
#define HEMINODE_SERVER_RPC_SERVICES_H_

// The gRPC services of service.proto, admin.proto, worker.proto and web.proto. Each handler
// delegates to the operation with the same name. `backend` must outlive the services.

#include <memory>

#include "server/operations/operation.h"

namespace grpc {
class Service;
}  // namespace grpc

namespace heminode::server {
namespace web {
class WebServer;
}  // namespace web

std::unique_ptr<grpc::Service> MakeHeminodeService(operations::Backend& backend);
std::unique_ptr<grpc::Service> MakeAdminService(operations::Backend& backend);
std::unique_ptr<grpc::Service> MakeWorkerService(operations::Backend& backend);
std::unique_ptr<grpc::Service> MakeWebService(operations::Backend& backend, web::WebServer& web);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_RPC_SERVICES_H_
