#ifndef CLIENT_CLUSTER_SHARD_FLAGS_H_
#define CLIENT_CLUSTER_SHARD_FLAGS_H_

// The flags that `heminode offload` and heminode-worker share.

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/connection/endpoint.h"
#include "client/interface/command.h"

namespace heminode::client {

// --token-file, --lease, and those that name a server. There is no --token, since anyone on a
// cluster can read a command line.
std::vector<Flag> ShardFlags(const std::string& token_file_help);

absl::StatusOr<int32_t> ChosenShardCount(const Arguments& arguments);
absl::StatusOr<int32_t> ChosenLeaseSeconds(const Arguments& arguments);

// As ChooseEndpoint, with the token in `token_file` unless that is empty. Never the private server.
absl::StatusOr<Endpoint> ChooseShardEndpoint(Arguments arguments, const std::string& token_file);

}  // namespace heminode::client

#endif  // CLIENT_CLUSTER_SHARD_FLAGS_H_
