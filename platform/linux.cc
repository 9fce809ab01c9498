#include "platform/linux.h"

#include <fcntl.h>
#include <malloc.h>
#include <mntent.h>
#include <sched.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <cstdio>
#include <fstream>
#include <thread>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"

namespace heminode::platform {
namespace {

// Where there is no limit, version 1 writes -1 and version 2 "max".
std::optional<double> GroupQuota(const std::filesystem::path& group) {
  double quota_us = 0;
  double period_us = 0;
  if (!(std::ifstream(group / "cpu.max") >> quota_us >> period_us)) {
    std::ifstream(group / "cpu.cfs_quota_us") >> quota_us;
    std::ifstream(group / "cpu.cfs_period_us") >> period_us;
  }
  return quota_us > 0 && period_us > 0 ? std::optional(quota_us / period_us) : std::nullopt;
}

}  // namespace

std::filesystem::path OwnExecutable() {
  std::error_code ignored;
  return std::filesystem::read_symlink("/proc/self/exe", ignored);
}

int SpawnDetached(std::vector<std::string> words, int standard_output, int standard_error) {
  std::vector<char*> argv(words.size() + 1);
  for (size_t i = 0; i < words.size(); ++i) argv[i] = words[i].data();
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, standard_output, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&files, standard_error, STDERR_FILENO);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  // glibc has an action that closes them all only from 2.34. It ignores any that is closed by then.
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd", ignored)) {
    int descriptor = 0;
    if (absl::SimpleAtoi(entry.path().filename().native(), &descriptor) &&
        descriptor > STDERR_FILENO) {
      posix_spawn_file_actions_addclose(&files, descriptor);
    }
  }
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID);
  const int error = posix_spawn(nullptr, argv[0], &files, &attributes, argv.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  return error;
}

int OpenPipe(std::array<int, 2>& ends) { return pipe2(ends.data(), O_CLOEXEC); }

int OpenStreamSocket(int family) {
  return socket(family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
}

int AcceptConnection(int listening) {
  return accept4(listening, nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK);
}

int AllowedCores() {
  cpu_set_t allowed;
  return sched_getaffinity(0, sizeof(allowed), &allowed) == 0
             ? CPU_COUNT(&allowed)
             : static_cast<int>(std::thread::hardware_concurrency());
}

std::optional<double> CpuQuota(const std::filesystem::path& root) {
  std::optional<double> tightest;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    // Such as "4:cpu,cpuacct:/docker/1f0c" in version 1, and "0::/user.slice" in version 2.
    const std::vector<std::string> fields = absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (fields.size() != 3) continue;
    const bool is_version_1 = !fields[1].empty();
    if (is_version_1 && !absl::StrContains("," + fields[1] + ",", ",cpu,")) continue;
    const std::filesystem::path mount = root / "sys/fs/cgroup" / (is_version_1 ? "cpu" : "");
    // In a container the group's own path may be missing, with its limit at the mount point.
    for (auto group = std::filesystem::path(fields[2]).relative_path();;
         group = group.parent_path()) {
      const std::optional<double> quota = GroupQuota(mount / group);
      if (quota && (!tightest || *quota < *tightest)) tightest = quota;
      if (group.empty()) break;
    }
  }
  return tightest;
}

// By default, glibc raises these thresholds until each thread keeps freed blocks of up to 32 MB.
void ReturnLargeBlocksToSystem() {
  mallopt(M_MMAP_THRESHOLD, 2 << 20);
  mallopt(M_TRIM_THRESHOLD, 4 << 20);
}

std::string BootId() {
  std::string id;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> id;
  return id;
}

clockid_t ClockSinceBoot() { return CLOCK_BOOTTIME; }

std::optional<uint32_t> FileSystemMagic(const std::filesystem::path& path) {
  struct statfs info = {};
  if (statfs(path.c_str(), &info) != 0) return std::nullopt;
  return static_cast<uint32_t>(info.f_type);
}

std::filesystem::path MountTable() { return "/proc/self/mounts"; }

std::string MountType(const std::filesystem::path& path, const std::filesystem::path& mount_table) {
  FILE* const table = setmntent(mount_table.c_str(), "re");
  if (table == nullptr) return "";
  const std::string folder = path / "";
  std::string type;
  size_t longest = 0;
  mntent mount = {};
  std::array<char, 8192> text = {};
  while (getmntent_r(table, &mount, text.data(), text.size()) != nullptr) {
    const std::string point = std::filesystem::path(mount.mnt_dir) / "";
    // A later mount at the same point hides an earlier one.
    if (point.size() < longest || !folder.starts_with(point)) continue;
    longest = point.size();
    type = mount.mnt_type;
  }
  endmntent(table);
  return type;
}

}  // namespace heminode::platform
