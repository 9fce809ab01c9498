#include "server/rpc/status.h"

#include <grpcpp/support/status.h>

#include <string>

#include "server/operations/message_text.h"

namespace heminode::server {

grpc::Status ToGrpcStatus(const absl::Status& status) {
  // Abseil and gRPC give their status codes the same numbers.
  return {static_cast<grpc::StatusCode>(status.code()), MessageText(std::string(status.message()))};
}

}  // namespace heminode::server
