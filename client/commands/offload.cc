#include <unistd.h>

#include <filesystem>
#include <string>
#include <system_error>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/cluster/shard_flags.h"
#include "client/cluster/slurm.h"
#include "client/cluster/task_memory.h"
#include "client/connection/connection.h"
#include "client/connection/private_server.h"
#include "client/flags/numbers.h"
#include "client/output/console.h"
#include "client/output/text.h"
#include "heminode/status_macros.h"
#include "heminode/v1/worker.pb.h"

namespace heminode::client {
namespace {

// Paths must be absolute, because Slurm's tasks may start in another folder.
std::string AbsolutePath(const std::string& path) {
  std::error_code error;
  const std::filesystem::path absolute = std::filesystem::absolute(path, error);
  return error ? path : absolute.string();
}

// Empty for a server without tokens.
absl::StatusOr<std::string> WorkerTokenFile(const Arguments& arguments) {
  if (const auto named = arguments.Value("token-file")) {
    if (std::error_code ignored; std::filesystem::is_regular_file(*named, ignored)) {
      return AbsolutePath(*named);
    }
    return absl::InvalidArgumentError(
        absl::StrCat("--token-file: ", Quoted(*named), " is not a file that the nodes could read"));
  }
  HEMINODE_ASSIGN_OR_RETURN(const Endpoint own, ChooseShardEndpoint(arguments, ""));
  if (own.token.empty() && own.certificate.empty()) return "";
  const std::string usual =
      std::filesystem::path(SavedLoginPath()).replace_filename("worker.token");
  if (access(usual.c_str(), F_OK) == 0) return AbsolutePath(usual);
  return absl::InvalidArgumentError(absl::StrCat(
      "shards need a worker's token, in ", usual,
      " or in --token-file. An admin makes one with: heminode admin add NAME --role worker"));
}

std::string WorkerProgram(const Arguments& arguments) {
  if (const auto named = arguments.Value("worker")) {
    return absl::StrContains(*named, '/') ? AbsolutePath(*named) : *named;
  }
  return FindProgram("heminode-worker");
}

absl::StatusOr<JobArray> PlanArray(const Arguments& arguments, const Endpoint& endpoint,
                                   const std::string& token_file) {
  if (absl::StrContains(endpoint.certificate, "PRIVATE KEY")) {
    return absl::InvalidArgumentError(
        "the certificate goes into the batch script, so give a file without its private key");
  }
  JobArray array = {.certificate = endpoint.certificate};
  HEMINODE_ASSIGN_OR_RETURN(array.job_id, ParseInteger(arguments.operands[0], 1, INT64_MAX));
  HEMINODE_ASSIGN_OR_RETURN(array.shard_count, ChosenShardCount(arguments));
  HEMINODE_RETURN_IF_ERROR(ChosenLeaseSeconds(arguments).status());
  array.command = {WorkerProgram(arguments), absl::StrCat(array.job_id),
                   "--server=" + endpoint.server};
  if (!token_file.empty()) array.command.push_back("--token-file=" + token_file);
  if (endpoint.no_tls) array.command.emplace_back("--no-tls");
  for (const char* flag : {"lease", "retry-for"}) {
    if (const auto value = arguments.Value(flag)) {
      array.command.push_back(absl::StrCat("--", flag, "=", *value));
    }
  }
  return array;
}

// Some sites refuse any request for memory, because they give each job whole nodes.
void RequestMemory(JobArray& array, const v1::JobSpec& spec,
                   const std::vector<std::string>& sbatch_flags) {
  JobArray limited = array;
  limited.memory_mib = TaskMemoryMib(spec);
  if (SlurmWouldAccept(BatchScript(limited), sbatch_flags)) {
    array = limited;
    Tell(absl::StrCat("Slurm has no default for memory here, so each task asks for ",
                      limited.memory_mib, " MiB. To change that, add: -- --mem=SIZE"));
  } else if (SlurmWouldAccept(BatchScript(array), sbatch_flags)) {
    Tell(absl::StrCat("Warning: Slurm refuses a request for ", limited.memory_mib,
                      " MiB, so the tasks ask for no memory. Each may reserve a whole node's."));
  }
}

absl::Status RunOffload(const Arguments& arguments) {
  if (!arguments.Has("shards")) return absl::InvalidArgumentError("offload needs --shards N");
  const std::string& id = arguments.operands[0];
  const std::vector<std::string> sbatch_flags(arguments.operands.begin() + 1,
                                              arguments.operands.end());
  // sbatch would treat a word that is not a flag as the name of its script.
  if (!sbatch_flags.empty() && !sbatch_flags[0].starts_with('-')) {
    return absl::InvalidArgumentError(absl::StrCat("unexpected ", Quoted(sbatch_flags[0]),
                                                   "; only sbatch's flags follow the id"));
  }
  HEMINODE_ASSIGN_OR_RETURN(const std::string token_file, WorkerTokenFile(arguments));
  HEMINODE_ASSIGN_OR_RETURN(const Endpoint endpoint, ChooseShardEndpoint(arguments, token_file));

  // Make the shards' first call here, so that any refusal comes before they wait in Slurm's queue.
  v1::GetOffloadRequest request;
  request.set_job_id(id);
  HEMINODE_ASSIGN_OR_RETURN(const v1::Offload offload,
                            Connection(endpoint).Call<v1::Offload>(request));
  if (offload.ended()) {
    Tell(absl::StrCat("Job ", id, " has ended, so there is nothing to offload."));
    return absl::OkStatus();
  }
  HEMINODE_ASSIGN_OR_RETURN(JobArray array, PlanArray(arguments, endpoint, token_file));
  if (TasksWouldReserveAllMemory(sbatch_flags)) RequestMemory(array, offload.spec(), sbatch_flags);
  if (IsLocalAddress(endpoint.server)) {
    Tell(absl::StrCat("Warning: only shards on this machine can reach ", endpoint.server, "."));
  }
  if (arguments.Has("dry-run")) return Print(BatchScript(array));
  HEMINODE_RETURN_IF_ERROR(SubmitToSlurm(BatchScript(array), sbatch_flags));
  Tell(absl::StrCat("Slurm has ", Counted(array.shard_count, "shard"), " of job ", id,
                    ". Follow it with: ", SuggestedCommand("watch " + id, arguments)));
  return absl::OkStatus();
}

}  // namespace

Command OffloadCommand() {
  return {
      .name = "offload",
      .summary = "Spread a submitted job over a Slurm cluster",
      .details =
          "Submits a job array whose tasks each run heminode-worker on one core. Whatever follows "
          "\"--\" goes to sbatch. The server also keeps working on the job, and finishes whatever "
          "the shards leave. The results are the same as on the server alone. Firing, threshold "
          "and response jobs can be offloaded. The tasks ask for memory only where each would "
          "otherwise reserve a whole node's.",
      .operands = {"ID [-- SBATCH_FLAGS]", 1, kAnyNumber},
      .flags = JoinFlags(
          {{{"shards", "N", "How many tasks (required)"},
            {"worker", "FILE",
             "heminode-worker on the nodes (default: in this program's folder, or on the PATH)"},
            {"dry-run", "", "Print the batch script, and submit nothing"}},
           ShardFlags("A file with a worker's token, which the nodes can read (default: "
                      "~/.config/heminode/worker.token)")}),
      .examples = {"heminode offload ID --shards 200 -- --partition=short --time=1:00:00"},
      .run = RunOffload};
}

}  // namespace heminode::client
