#include "server/store/network_file_system.h"

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

#include "platform/linux.h"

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

}  // namespace

std::optional<std::string> NetworkFileSystem(const std::filesystem::path& path, uint32_t magic,
                                             const std::filesystem::path& mount_table) {
  for (const auto& [known, name] : kNetworkMagics) {
    if (magic == known) return std::string(name);
  }
  std::string type = platform::MountType(path, mount_table);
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
  std::optional<uint32_t> magic = platform::FileSystemMagic(real);
  if (!magic) magic = platform::FileSystemMagic(real.parent_path());
  return magic ? NetworkFileSystem(real, *magic, platform::MountTable()) : std::nullopt;
}

}  // namespace heminode::server
