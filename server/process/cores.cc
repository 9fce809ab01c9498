#include "server/process/cores.h"

#include <sched.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <string>
#include <thread>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_split.h"

namespace heminode::server {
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

int UsableCores() {
  cpu_set_t allowed;
  const double cores = sched_getaffinity(0, sizeof(allowed), &allowed) == 0
                           ? CPU_COUNT(&allowed)
                           : static_cast<int>(std::thread::hardware_concurrency());
  return std::max(1, static_cast<int>(std::min(cores, std::ceil(CpuQuota("/").value_or(cores)))));
}

}  // namespace heminode::server
