#ifndef HEMINODE_SERVER_WORKER_SHARD_H_
#define HEMINODE_SERVER_WORKER_SHARD_H_

#include <atomic>
#include <cstdint>
#include <string>

#include "absl/status/status.h"
#include "client/connection/connection.h"

namespace heminode::worker {

struct ShardOptions {
  std::string job_id = {};
  int32_t shard = 0;
  int32_t shard_count = 1;
  double lease_s = 0;
};

// Computes the batches that the server lends, on this thread, until the server has no more. Once
// `stop` is set, it uploads the finished batches and returns the others to the server.
absl::Status RunShard(client::Connection& connection, const ShardOptions& options,
                      const std::atomic<bool>& stop);

}  // namespace heminode::worker

#endif  // HEMINODE_SERVER_WORKER_SHARD_H_
