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

// --token-file, --lease, and the flags that choose a server. There is no --token, because any user
// of a cluster can read a process's command line.
std::vector<Flag> ShardFlags(const std::string& token_file_help);

absl::StatusOr<int32_t> ChosenShardCount(const Arguments& arguments);
absl::StatusOr<int32_t> ChosenLeaseSeconds(const Arguments& arguments);

// Like ChooseEndpoint, but reads the token from `token_file` unless that is empty. It fails if the
// result would be the private server.
absl::StatusOr<Endpoint> ChooseShardEndpoint(Arguments arguments, const std::string& token_file);

}  // namespace heminode::client

#endif  // CLIENT_CLUSTER_SHARD_FLAGS_H_
