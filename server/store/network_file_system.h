#ifndef HEMINODE_SERVER_STORE_NETWORK_FILE_SYSTEM_H_
#define HEMINODE_SERVER_STORE_NETWORK_FILE_SYSTEM_H_

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>

namespace heminode::server {

// The type of the file system that holds `path`, such as "nfs" or "fuse.sshfs", if other machines
// may share it. Empty for a local disk. `path` need not exist if its folder does.
std::optional<std::string> NetworkFileSystem(const std::filesystem::path& path);

// The same, from what the system reports: platform::FileSystemMagic, and a file in the format of
// platform::MountTable. `path` must be absolute and free of symbolic links.
std::optional<std::string> NetworkFileSystem(const std::filesystem::path& path, uint32_t magic,
                                             const std::filesystem::path& mount_table);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_STORE_NETWORK_FILE_SYSTEM_H_
