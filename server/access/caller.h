#ifndef HEMINODE_SERVER_ACCESS_CALLER_H_
#define HEMINODE_SERVER_ACCESS_CALLER_H_

#include <cstdint>
#include <functional>
#include <string>

#include "absl/status/statusor.h"

namespace grpc {
class ServerContext;
}  // namespace grpc

namespace heminode::server {

enum class Role : uint8_t { kMember, kAdmin, kWorker };

struct Caller {
  std::string name;
  Role role = Role::kMember;
  bool has_token = false;  // Otherwise the name and the role are unchecked.
};

// Says who makes a call, or refuses it. Every handler goes through one of these first.
using Identify = std::function<absl::StatusOr<Caller>(const grpc::ServerContext&)>;

// For a server without tokens: callers name themselves, and each is an admin.
absl::StatusOr<Caller> IdentifyByName(const grpc::ServerContext& context);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_ACCESS_CALLER_H_
