#include <gtest/gtest.h>

#include <fstream>
#include <map>

#include "platform/linux.h"
#include "tests/server/store/scratch_directory.h"

namespace heminode::server {
namespace {

std::optional<double> QuotaWith(const std::string& groups,
                                const std::map<std::string, std::string>& limits) {
  const ScratchDirectory root;
  const auto write = [&](const std::string& name, const std::string& text) {
    std::filesystem::create_directories((root.path() / name).parent_path());
    std::ofstream(root.path() / name) << text << '\n';
  };
  write("proc/self/cgroup", groups);
  for (const auto& [name, text] : limits) write("sys/fs/cgroup/" + name, text);
  return platform::CpuQuota(root.path());
}

TEST(CpuQuotaTest, ReadsVersion2) {
  EXPECT_EQ(QuotaWith("0::/", {{"cpu.max", "150000 100000"}}), 1.5);
  EXPECT_EQ(QuotaWith("0::/", {{"cpu.max", "max 100000"}}), std::nullopt);
  EXPECT_EQ(QuotaWith("0::/a/b", {{"a/b/cpu.max", "800 100"}, {"a/cpu.max", "300 100"}}), 3);
}

TEST(CpuQuotaTest, ReadsVersion1) {
  const std::string groups = "5:cpuset:/other\n4:cpu,cpuacct:/docker/1f0c\n0::/";
  EXPECT_EQ(QuotaWith(groups, {{"cpu/cpu.cfs_quota_us", "200"}, {"cpu/cpu.cfs_period_us", "100"}}),
            2);
  EXPECT_EQ(QuotaWith(groups, {{"cpu/cpu.cfs_quota_us", "-1"}, {"cpu/cpu.cfs_period_us", "100"}}),
            std::nullopt);
}

}  // namespace
}  // namespace heminode::server
