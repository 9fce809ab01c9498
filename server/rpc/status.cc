#include "server/rpc/status.h"

#include <grpcpp/support/status.h>

#include <string>

#include "server/rpc/message_text.h"

namespace heminode::server {

grpc::Status ToGrpcStatus(const absl::Status& status) {
  // The two libraries number their codes alike.
  return {static_cast<grpc::StatusCode>(status.code()), MessageText(std::string(status.message()))};
}

}  // namespace heminode::server
