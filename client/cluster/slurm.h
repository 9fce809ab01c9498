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
  // heminode-worker and its arguments, except --shard and --shards.
  std::vector<std::string> command = {};
  std::string certificate = {};  // PEM text, or empty.
};

// A script in which each task runs one shard. Every word of the command is quoted for the shell.
std::string BatchScript(const JobArray& array);

// Runs sbatch, which writes to our standard output and error. `sbatch_flags` override the script's
// directives. HEMINODE_TOKEN is removed from its environment, because Slurm stores that
// environment.
absl::Status SubmitToSlurm(const std::string& script, std::vector<std::string> sbatch_flags);

}  // namespace heminode::client

#endif  // CLIENT_CLUSTER_SLURM_H_
