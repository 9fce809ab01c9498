#ifndef HEMINODE_SERVER_RPC_SERVICE_H_
#define HEMINODE_SERVER_RPC_SERVICE_H_

#include <memory>

#include "server/access/caller.h"
#include "server/rpc/jobs.h"

namespace grpc {
class Service;
}  // namespace grpc

namespace heminode::server {

// The Heminode service of service.proto.
std::unique_ptr<grpc::Service> MakeService(const Backend& backend, Identify identify);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_RPC_SERVICE_H_
