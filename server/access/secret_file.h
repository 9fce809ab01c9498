#ifndef HEMINODE_SERVER_ACCESS_SECRET_FILE_H_
#define HEMINODE_SERVER_ACCESS_SECRET_FILE_H_

#include <filesystem>
#include <string>

#include "absl/status/status.h"

namespace heminode::server {

// Replaces `path`, atomically and durably. At no time can anyone but its owner read the new file.
absl::Status WriteSecretFile(const std::filesystem::path& path, const std::string& content);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_ACCESS_SECRET_FILE_H_
