#ifndef HEMINODE_SERVER_PROCESS_CORES_H_
#define HEMINODE_SERVER_PROCESS_CORES_H_

#include <filesystem>
#include <optional>

namespace heminode::server {

// The tightest CPU quota, in cores, on this process's control groups (version 1 or 2) and those
// above them. `root` holds proc/ and sys/.
std::optional<double> CpuQuota(const std::filesystem::path& root);

// The cores that this process may run on, or its quota rounded up if that is less.
int UsableCores();

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PROCESS_CORES_H_
