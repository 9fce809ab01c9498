#ifndef HEMINODE_SERVER_RPC_DELEGATE_H_
#define HEMINODE_SERVER_RPC_DELEGATE_H_

// Answers a gRPC call with an operation: authenticates the caller, runs the operation, and converts
// its status.

#include <grpcpp/server_context.h>
#include <grpcpp/support/sync_stream.h>

#include <utility>

#include "absl/status/statusor.h"
#include "server/operations/operation.h"
#include "server/rpc/credentials.h"
#include "server/rpc/status.h"

namespace heminode::server {

template <typename Request, typename Reply>
grpc::Status Delegate(absl::StatusOr<Reply> (&operation)(operations::Backend&, const Caller&,
                                                         const Request&),
                      operations::Backend& backend, const grpc::ServerContext& context,
                      const Request& request, Reply& reply) {
  const auto caller = backend.authenticator.Authenticate(ReadCredentials(context));
  if (!caller.ok()) return ToGrpcStatus(caller.status());
  absl::StatusOr<Reply> result = operation(backend, *caller, request);
  if (!result.ok()) return ToGrpcStatus(result.status());
  reply = *std::move(result);
  return grpc::Status::OK;
}

template <typename Request, typename Reply>
grpc::Status Delegate(absl::Status (&operation)(operations::Backend&, const Caller&, const Request&,
                                                operations::ReplyStream<Reply>),
                      operations::Backend& backend, const grpc::ServerContext& context,
                      const Request& request, grpc::ServerWriter<Reply>& writer) {
  const auto caller = backend.authenticator.Authenticate(ReadCredentials(context));
  if (!caller.ok()) return ToGrpcStatus(caller.status());
  const auto connection_status = [](bool connected) {
    return connected ? absl::OkStatus() : absl::CancelledError("the client has disconnected");
  };
  const auto send = [&](const Reply& reply) { return connection_status(writer.Write(reply)); };
  const auto check_connected = [&] { return connection_status(!context.IsCancelled()); };
  return ToGrpcStatus(operation(backend, *caller, request, {send, check_connected}));
}

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_RPC_DELEGATE_H_
