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
  int64_t memory_mib = 0;        // For each task. With 0, the script asks for none.
};

// A script in which each task runs one shard. Every word of the command is quoted for the shell.
std::string BatchScript(const JobArray& array);

// Runs sbatch, which writes to our standard output and error. `sbatch_flags` override the script's
// directives.
absl::Status SubmitToSlurm(const std::string& script, const std::vector<std::string>& sbatch_flags);

// Asks sbatch, silently and without submitting anything.
bool SlurmWouldAccept(const std::string& script, std::vector<std::string> sbatch_flags);

}  // namespace heminode::client

#endif  // CLIENT_CLUSTER_SLURM_H_
