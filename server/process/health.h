#ifndef HEMINODE_SERVER_PROCESS_HEALTH_H_
#define HEMINODE_SERVER_PROCESS_HEALTH_H_

#include <filesystem>

#include "absl/status/status.h"

namespace heminode::server {

// Asks gRPC's health service whether the server that holds `data_dir` is serving. Needs no token.
absl::Status CheckHealth(const std::filesystem::path& data_dir);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PROCESS_HEALTH_H_
