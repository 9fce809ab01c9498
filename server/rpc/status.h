#ifndef HEMINODE_SERVER_RPC_STATUS_H_
#define HEMINODE_SERVER_RPC_STATUS_H_

#include "absl/status/status.h"

namespace grpc {
class Status;
}  // namespace grpc

namespace heminode::server {

// Every status that gRPC sends is converted here. Its message is cleaned with MessageText.
grpc::Status ToGrpcStatus(const absl::Status& status);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_RPC_STATUS_H_
