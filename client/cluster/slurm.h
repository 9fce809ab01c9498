#ifndef CLIENT_CLUSTER_SLURM_H_
#define CLIENT_CLUSTER_SLURM_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/status.h"

namespace heminode::client {

struct JobArray {
  int64_t job_id = 0;
  int32_t shard_count = 1;
  // heminode-worker and its arguments, but for those that say which shard.
  std::vector<std::string> command = {};
  std::string certificate = {};  // PEM text, or empty.
};

// Each task runs one shard. Whatever its text, a word of the command stays one word.
std::string BatchScript(const JobArray& array);

// Runs sbatch, which shares our output and its flags beat the script's. It gets our environment
// without HEMINODE_TOKEN, since Slurm keeps a copy of that.
absl::Status SubmitToSlurm(const std::string& script, std::vector<std::string> sbatch_flags);

}  // namespace heminode::client

#endif  // CLIENT_CLUSTER_SLURM_H_
