#ifndef HEMINODE_SERVER_RPC_STATUS_H_
#define HEMINODE_SERVER_RPC_STATUS_H_

#include "absl/status/status.h"

namespace grpc {
class Status;
}  // namespace grpc

namespace heminode::server {

// The one place where a status leaves the server. Its message is made fit to send.
grpc::Status ToGrpcStatus(const absl::Status& status);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_RPC_STATUS_H_
