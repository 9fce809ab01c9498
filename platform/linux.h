#ifndef HEMINODE_PLATFORM_LINUX_H_
#define HEMINODE_PLATFORM_LINUX_H_

// Everything that the programs need beyond POSIX.1-2008. A port to another system starts here.
// It must work with glibc 2.28, which the portable programs are linked against.

#include <array>
#include <cstdint>
#include <ctime>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace heminode::platform {

// This program's file, or an empty path if that is unknown.
std::filesystem::path OwnExecutable();

// Starts the program `words[0]` in a session of its own, where Ctrl-C does not reach it. Of this
// process's open files it inherits only the two given. Returns 0 or an errno.
int SpawnDetached(std::vector<std::string> words, int standard_output, int standard_error);

// Like pipe, socket and accept, but child processes do not inherit the descriptors, and the sockets
// do not block. Each returns -1 and sets errno on failure.
int OpenPipe(std::array<int, 2>& ends);
int OpenStreamSocket(int family);
int AcceptConnection(int listening);

// The number of cores that this process may be scheduled on.
int AllowedCores();

// The tightest CPU quota, in cores, on this process's control groups (version 1 or 2) and those
// above them. `root` holds proc/ and sys/.
std::optional<double> CpuQuota(const std::filesystem::path& root = "/");

// Makes the allocator give large blocks back to the system as soon as they are freed.
void ReturnLargeBlocksToSystem();

// Differs between machines, and between boots of one. Empty if it is unknown.
std::string BootId();

// A monotonic clock that keeps running while the machine is suspended.
clockid_t ClockSinceBoot();

// The number that identifies the type of the file system holding `path`, if `path` exists.
std::optional<uint32_t> FileSystemMagic(const std::filesystem::path& path);

// The file that lists this process's mounts.
std::filesystem::path MountTable();

// The type of the innermost mount that holds `path`, or "" if the table cannot be read.
std::string MountType(const std::filesystem::path& path, const std::filesystem::path& mount_table);

}  // namespace heminode::platform

#endif  // HEMINODE_PLATFORM_LINUX_H_
