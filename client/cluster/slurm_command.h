#ifndef CLIENT_CLUSTER_SLURM_COMMAND_H_
#define CLIENT_CLUSTER_SLURM_COMMAND_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace heminode::client {

// Runs one of Slurm's programs from the PATH, and says whether it succeeded. Its standard output
// and error go to `output`, or to ours if that is null. HEMINODE_TOKEN is removed from its
// environment, because Slurm stores the environment of sbatch.
absl::StatusOr<bool> RunSlurmCommand(std::string program, std::vector<std::string> arguments,
                                     const std::string& input, std::string* output = nullptr);

}  // namespace heminode::client

#endif  // CLIENT_CLUSTER_SLURM_COMMAND_H_
