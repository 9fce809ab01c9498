#ifndef CLIENT_CLUSTER_TASK_MEMORY_H_
#define CLIENT_CLUSTER_TASK_MEMORY_H_

#include <cstdint>
#include <string>
#include <vector>

#include "heminode/v1/spec.pb.h"

namespace heminode::client {

// True if Slurm counts memory, and neither the site, the partition nor the user says how much a
// task gets. Then only one task runs on each node. False also if scontrol cannot tell.
bool TasksWouldReserveAllMemory(const std::vector<std::string>& sbatch_flags);

// Enough for one shard of a job with this resolved spec.
int64_t TaskMemoryMib(const v1::JobSpec& spec);

}  // namespace heminode::client

#endif  // CLIENT_CLUSTER_TASK_MEMORY_H_
