#include "server/store/network_file_system.h"

#include <mntent.h>
#include <sys/vfs.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <string_view>
#include <utility>

namespace heminode::server {
namespace {

constexpr uint32_t kFuseMagic = 0x65735546;

constexpr auto kNetworkMagics = std::to_array<std::pair<uint32_t, std::string_view>>({
    {0x00006969, "nfs"},
    {0x0000517B, "smb"},
    {0xFE534D42, "smb"},
    {0xFF534D42, "cifs"},
    {0x0BD00BD0, "lustre"},
    {0x47504653, "gpfs"},
    {0x19830326, "beegfs"},
    {0x00C36400, "ceph"},
    {0x5346414F, "afs"},
    {0x6B414653, "afs"},
    {0x73757245, "coda"},
    {0x01161970, "gfs2"},
    {0x7461636F, "ocfs2"},
    {0xAAD7AAEA, "panfs"},
    {0xBEEFDEAD, "stornext"},
});

// Types that are recognised by their name in the mount table.
constexpr auto kNetworkMountTypes = std::to_array<std::string_view>(
    {"9p", "auristorfs", "dvs", "prl_fs", "pvfs2", "vboxsf", "virtiofs", "vmhgfs", "wekafs"});

// The type of the innermost mount that holds `path`, or "" if the table cannot be read.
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

}  // namespace

std::optional<std::string> NetworkFileSystem(const std::filesystem::path& path, uint32_t magic,
                                             const std::filesystem::path& mount_table) {
  for (const auto& [known, name] : kNetworkMagics) {
    if (magic == known) return std::string(name);
  }
  std::string type = MountType(path, mount_table);
  if (std::ranges::count(kNetworkMountTypes, type) > 0) return type;
  // There is no way to know where a FUSE program keeps its files, so only two types count as local.
  if (magic != kFuseMagic || type == "fuseblk" || type == "fuse.fuse-overlayfs") {
    return std::nullopt;
  }
  return type.empty() ? "fuse" : type;
}

std::optional<std::string> NetworkFileSystem(const std::filesystem::path& path) {
  std::error_code ignored;
  const std::filesystem::path real =
      std::filesystem::weakly_canonical(std::filesystem::absolute(path, ignored), ignored);
  struct statfs info = {};
  if (statfs(real.c_str(), &info) != 0 && statfs(real.parent_path().c_str(), &info) != 0) {
    return std::nullopt;
  }
  return NetworkFileSystem(real, static_cast<uint32_t>(info.f_type), "/proc/self/mounts");
}

}  // namespace heminode::server
