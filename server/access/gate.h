#ifndef HEMINODE_SERVER_ACCESS_GATE_H_
#define HEMINODE_SERVER_ACCESS_GATE_H_

#include <memory>

#include "server/access/caller.h"
#include "server/access/certificate.h"
#include "server/access/roster.h"

namespace grpc {
class ServerCredentials;
}  // namespace grpc

namespace heminode::server {

// TLS, with a check of token and role before any call but health reaches its handler. It covers
// every service on the port, gRPC's own included; one that it does not know is for admins alone.
// `roster` must outlive the server.
std::shared_ptr<grpc::ServerCredentials> GatedCredentials(const Identity& identity,
                                                          const Roster& roster);

// Tells handlers whose token a call carries.
Identify IdentifyByToken(const Roster& roster);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_ACCESS_GATE_H_
