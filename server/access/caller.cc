#include "server/access/caller.h"

#include <grpcpp/server_context.h>

namespace heminode::server {

absl::StatusOr<Caller> IdentifyByName(const grpc::ServerContext& context) {
  constexpr size_t kMaxNameBytes = 64;
  const auto& metadata = context.client_metadata();
  const auto found = metadata.find("heminode-user");
  if (found == metadata.end() || found->second.empty()) return Caller{"anonymous", Role::kAdmin};
  if (found->second.size() > kMaxNameBytes) {
    return absl::InvalidArgumentError("a user's name may have at most 64 characters");
  }
  return Caller{std::string(found->second.data(), found->second.size()), Role::kAdmin};
}

}  // namespace heminode::server
