#include "client/cluster/slurm.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cluster/slurm_command.h"
#include "client/output/text.h"
#include "heminode/status_macros.h"

namespace heminode::client {

std::string BatchScript(const JobArray& array) {
  // Slurm reads no directive after the first command, so users' text cannot become one.
  std::string script = absl::StrFormat(
      "#!/bin/bash\n"
      "#SBATCH --job-name=heminode-%1$d\n"
      "#SBATCH --array=0-%2$d\n"
      "#SBATCH --ntasks=1 --cpus-per-task=1 --requeue\n"
      "#SBATCH --output=heminode-%1$d-%%A.log --open-mode=append\n",
      array.job_id, array.shard_count - 1);
  if (array.memory_mib > 0) absl::StrAppend(&script, "#SBATCH --mem=", array.memory_mib, "M\n");
  script += "exec --";
  for (const std::string& word : array.command) absl::StrAppend(&script, " ", ShellWord(word));
  absl::StrAppend(&script, " --shard \"$SLURM_ARRAY_TASK_ID\" --shards ", array.shard_count);
  if (!array.certificate.empty()) {
    absl::StrAppend(&script, " --certificate - <<<", ShellWord(array.certificate));
  }
  return script + "\n";
}

absl::Status SubmitToSlurm(const std::string& script,
                           const std::vector<std::string>& sbatch_flags) {
  HEMINODE_ASSIGN_OR_RETURN(const bool submitted, RunSlurmCommand("sbatch", sbatch_flags, script));
  if (submitted) return absl::OkStatus();
  return absl::FailedPreconditionError("sbatch failed; the job continues on the server");
}

bool SlurmWouldAccept(const std::string& script, std::vector<std::string> sbatch_flags) {
  sbatch_flags.insert(sbatch_flags.begin(), "--test-only");
  std::string ignored;
  return RunSlurmCommand("sbatch", sbatch_flags, script, &ignored).value_or(false);
}

}  // namespace heminode::client
