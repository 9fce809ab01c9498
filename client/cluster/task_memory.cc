#include "client/cluster/task_memory.h"

#include <algorithm>
#include <cstdlib>
#include <map>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "client/cluster/slurm_command.h"

namespace heminode::client {
namespace {

using SlurmSettings = std::map<std::string, std::string>;

std::string SbatchVariable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

bool UserChoseMemory(const std::vector<std::string>& flags) {
  return std::ranges::any_of(flags,
                             [](const std::string& flag) {
                               return flag == "--mem" || flag.starts_with("--mem=") ||
                                      flag.starts_with("--mem-per-") || flag == "--exclusive";
                             }) ||
         !SbatchVariable("SBATCH_MEM_PER_NODE").empty() ||
         !SbatchVariable("SBATCH_MEM_PER_CPU").empty() ||
         !SbatchVariable("SBATCH_MEM_PER_GPU").empty();
}

// Empty for the default partition. The last flag wins, and a long one may be abbreviated.
std::vector<std::string> ChosenPartitions(const std::vector<std::string>& flags) {
  std::string names = SbatchVariable("SBATCH_PARTITION");
  for (size_t i = 0; i < flags.size(); ++i) {
    const std::string& flag = flags[i];
    const bool is_long = flag.starts_with("--part");
    if (flag == "-p" || (is_long && !absl::StrContains(flag, '='))) {
      if (i + 1 < flags.size()) names = flags[++i];
    } else if (is_long || flag.starts_with("-p")) {
      names = flag.substr(is_long ? flag.find('=') + 1 : 2);
    }
  }
  return absl::StrSplit(names, ',', absl::SkipEmpty());
}

// What `scontrol` prints, or nothing if it fails.
std::string ScontrolOutput(std::vector<std::string> arguments) {
  std::string output;
  const bool succeeded =
      RunSlurmCommand("scontrol", std::move(arguments), "", &output).value_or(false);
  return succeeded ? output : "";
}

// Reads NAME=VALUE pairs, with or without spaces around the equals sign.
SlurmSettings ParseSlurmSettings(const std::string& text, char separator) {
  SlurmSettings settings;
  for (const absl::string_view pair : absl::StrSplit(text, separator)) {
    auto [name, value] =
        std::pair<std::string, std::string>(absl::StrSplit(pair, absl::MaxSplits('=', 1)));
    absl::StripAsciiWhitespace(&name);
    absl::StripAsciiWhitespace(&value);
    settings[name] = value;
  }
  return settings;
}

// Where there is none, scontrol shows DefMemPerNode=UNLIMITED.
bool HasDefaultMemory(SlurmSettings& settings) {
  int64_t mib = 0;
  return (absl::SimpleAtoi(settings["DefMemPerCPU"], &mib) && mib > 0) ||
         (absl::SimpleAtoi(settings["DefMemPerNode"], &mib) && mib > 0);
}

// The value is such as CR_CORE_MEMORY or CR_CPU. A partition's is NONE unless it has its own.
bool CountsMemory(SlurmSettings& settings) {
  return absl::StrContains(absl::AsciiStrToUpper(settings["SelectTypeParameters"]), "MEMORY");
}

}  // namespace

bool TasksWouldReserveAllMemory(const std::vector<std::string>& sbatch_flags) {
  if (UserChoseMemory(sbatch_flags)) return false;
  SlurmSettings site = ParseSlurmSettings(ScontrolOutput({"show", "config"}), '\n');
  if (site.count("SelectTypeParameters") == 0 || HasDefaultMemory(site)) return false;
  const std::vector<std::string> chosen = ChosenPartitions(sbatch_flags);
  const std::vector<std::string> lines =
      absl::StrSplit(ScontrolOutput({"--all", "--oneliner", "show", "partition"}), '\n');
  bool found = false;
  for (const std::string& line : lines) {
    SlurmSettings partition = ParseSlurmSettings(line, ' ');
    const bool is_chosen = chosen.empty()
                               ? partition["Default"] == "YES"
                               : std::ranges::count(chosen, partition["PartitionName"]) > 0;
    if (!is_chosen) continue;
    found = true;
    if (!HasDefaultMemory(partition) && (CountsMemory(site) || CountsMemory(partition)))
      return true;
  }
  // A site's plugin may choose the partition.
  return !found && CountsMemory(site);
}

int64_t TaskMemoryMib(const v1::JobSpec& spec) {
  return 1024 + static_cast<int64_t>(16 * spec.ByteSizeLong() >> 20);
}

}  // namespace heminode::client
