#ifndef HEMINODE_SERVER_RPC_CREDENTIALS_H_
#define HEMINODE_SERVER_RPC_CREDENTIALS_H_

#include <memory>
#include <optional>

#include "server/access/authenticator.h"
#include "server/access/certificate.h"

namespace grpc {
class ServerContext;
class ServerCredentials;
}  // namespace grpc

namespace heminode::server {

// The token and the claimed name in a call's metadata. They are valid for as long as `context` is.
Credentials ReadCredentials(const grpc::ServerContext& context);

// With an identity, the port uses TLS, and gRPC refuses a call that has no valid token before it
// reaches a handler. This covers every service on the port, including gRPC's reflection service;
// only the health service needs no token. Without an identity, the port is not encrypted.
// `authenticator` must outlive the server.
std::shared_ptr<grpc::ServerCredentials> MakeServerCredentials(
    const std::optional<Identity>& identity, const Authenticator& authenticator);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_RPC_CREDENTIALS_H_
