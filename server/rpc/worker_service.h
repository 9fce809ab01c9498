#ifndef HEMINODE_SERVER_RPC_WORKER_SERVICE_H_
#define HEMINODE_SERVER_RPC_WORKER_SERVICE_H_

#include <memory>

#include "server/queue/queue.h"
#include "server/store/store.h"

namespace grpc {
class Service;
}  // namespace grpc

namespace heminode::server {

// The Worker service of worker.proto. The gate in the server's credentials checks its callers. Both
// arguments must outlive it.
std::unique_ptr<grpc::Service> MakeWorkerService(const Store& store, Queue& queue);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_RPC_WORKER_SERVICE_H_
