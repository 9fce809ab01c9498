#include "client/cluster/slurm.h"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <string_view>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/flags/files.h"
#include "client/output/text.h"

namespace heminode::client {

std::string BatchScript(const JobArray& array) {
  // Slurm reads no directive after the first command, so users' text cannot become one.
  std::string script = absl::StrFormat(
      "#!/bin/bash\n"
      "#SBATCH --job-name=heminode-%1$d\n"
      "#SBATCH --array=0-%2$d\n"
      "#SBATCH --ntasks=1 --cpus-per-task=1 --requeue\n"
      "#SBATCH --output=heminode-%1$d-%%A.log --open-mode=append\n"
      "exec --",
      array.job_id, array.shard_count - 1);
  for (const std::string& word : array.command) absl::StrAppend(&script, " ", ShellWord(word));
  absl::StrAppend(&script, " --shard \"$SLURM_ARRAY_TASK_ID\" --shards ", array.shard_count);
  if (!array.certificate.empty()) {
    absl::StrAppend(&script, " --certificate - <<<", ShellWord(array.certificate));
  }
  return script + "\n";
}

absl::Status SubmitToSlurm(const std::string& script, std::vector<std::string> sbatch_flags) {
  const InputFile input(std::tmpfile(), std::fclose);
  if (input == nullptr ||
      std::fwrite(script.data(), 1, script.size(), input.get()) != script.size() ||
      std::fseek(input.get(), 0, SEEK_SET) != 0) {
    return absl::ErrnoToStatus(errno, "cannot write the batch script to a temporary file");
  }
  std::string program = "sbatch";
  std::vector<char*> argv = {program.data()};
  for (std::string& flag : sbatch_flags) argv.push_back(flag.data());
  argv.push_back(nullptr);
  std::vector<char*> variables;
  for (char** variable = environ; *variable != nullptr; ++variable) {
    if (!std::string_view(*variable).starts_with("HEMINODE_TOKEN=")) variables.push_back(*variable);
  }
  variables.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, fileno(input.get()), STDIN_FILENO);
  pid_t child = 0;
  const int error = posix_spawnp(&child, argv[0], &actions, nullptr, argv.data(), variables.data());
  posix_spawn_file_actions_destroy(&actions);
  if (error == ENOENT) {
    return absl::FailedPreconditionError(
        "sbatch is not on the PATH; run this on a login node of the cluster");
  }
  if (error != 0) return absl::ErrnoToStatus(error, "cannot run sbatch");
  if (int status = 0; waitpid(child, &status, 0) == child && status == 0) return absl::OkStatus();
  return absl::FailedPreconditionError("sbatch failed; the job continues on the server");
}

}  // namespace heminode::client
