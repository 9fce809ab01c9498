#include <gtest/gtest.h>

#include <array>
#include <fstream>
#include <future>
#include <string>

#include "server/store/machine_lease.h"
#include "server/store/network_file_system.h"
#include "tests/server/store/scratch_directory.h"

namespace heminode::server {
namespace {

TEST(NetworkFileSystemTest, KnowsTheMagicNumberOrElseTheInnermostMount) {
  const ScratchDirectory folder;
  const auto table = folder.path() / "mounts";
  std::ofstream(table) << "/dev/sda1 / ext4 rw 0 0\n"
                          "ada@lab: /home/my\\040lab fuse.sshfs rw 0 0\n"
                          "/dev/sdb1 /home/my\\040lab/usb fuseblk rw 0 0\n"
                          "auto.data /data autofs rw 0 0\n"
                          "store/default /data wekafs rw 0 0\n";
  constexpr uint32_t kExt4 = 0xEF53;
  constexpr uint32_t kFuse = 0x65735546;
  EXPECT_EQ(NetworkFileSystem("/home/ada", 0x6969, table), "nfs");
  EXPECT_EQ(NetworkFileSystem("/home/ada", 0xFF534D42, table), "cifs");
  EXPECT_EQ(NetworkFileSystem("/home/ada", 0x0BD00BD0, table), "lustre");
  EXPECT_EQ(NetworkFileSystem("/home/ada", kExt4, table), std::nullopt);
  EXPECT_EQ(NetworkFileSystem("/home/my lab", kFuse, table), "fuse.sshfs");
  EXPECT_EQ(NetworkFileSystem("/home/my lab/usb/data", kFuse, table), std::nullopt);
  EXPECT_EQ(NetworkFileSystem("/data/ada", 1, table), "wekafs");
  EXPECT_EQ(NetworkFileSystem("/database", kExt4, table), std::nullopt);
  EXPECT_EQ(NetworkFileSystem("/home/ada", kFuse, folder.path() / "missing"), "fuse");
}

TEST(MachineLeaseTest, OneOfSeveralTakesOverFromAMachineThatCrashed) {
  const ScratchDirectory directory;
  std::ofstream(directory.path() / kLeaseFile) << "login2\nits mount\n1\n1\n";
  EXPECT_EQ(OtherLeaseHolder(directory.path()), "login2");
  {
    std::array<std::future<absl::StatusOr<std::unique_ptr<MachineLease>>>, 4> tries;
    for (auto& one : tries) {
      one = std::async(std::launch::async, [&] {
        return MachineLease::Acquire(directory.path(), absl::Milliseconds(300));
      });
    }
    for (const auto& one : tries) one.wait();
    EXPECT_EQ(OtherLeaseHolder(directory.path()), std::nullopt);
    int holders = 0;
    for (auto& one : tries) {
      const absl::Status status = one.get().status();
      EXPECT_TRUE(status.ok() || absl::IsAlreadyExists(status)) << status;
      holders += status.ok() ? 1 : 0;
    }
    EXPECT_EQ(holders, 1);
  }
  EXPECT_FALSE(std::filesystem::exists(directory.path() / kLeaseFile));
}

TEST(MachineLeaseTest, TakesOverAFileThatACrashLeftEmpty) {
  const ScratchDirectory directory;
  std::ofstream(directory.path() / kLeaseFile).close();
  EXPECT_TRUE(MachineLease::Acquire(directory.path(), absl::Milliseconds(100)).ok());
}

}  // namespace
}  // namespace heminode::server
