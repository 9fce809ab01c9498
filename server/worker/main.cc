#include <algorithm>
#include <atomic>
#include <csignal>
#include <cstdlib>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "client/cluster/shard_flags.h"
#include "client/flags/numbers.h"
#include "client/interface/help.h"
#include "client/interface/parse.h"
#include "client/output/console.h"
#include "heminode/run/unit.h"
#include "heminode/status_macros.h"
#include "server/worker/shard.h"

namespace heminode::worker {
namespace {

std::atomic<bool> stop_arrived = false;

client::Command WorkerCommand() {
  return {.name = "worker",
          .summary = "Compute one shard of a job on one core, and upload the results",
          .details =
              "`heminode offload` runs this through Slurm, but any machine that can reach the "
              "server will do. It needs a worker's token. On SIGTERM it gives back what it has not "
              "finished.",
          .operands = {"ID", 1, 1},
          .flags = client::JoinFlags(
              {{{"shard", "I", "Which shard, from 0 (default 0)"},
                {"shards", "N", "How many shards there are (default 1)"}},
               client::ShardFlags("A file with a worker's token (default: HEMINODE_TOKEN, or the "
                                  "saved login)")}),
          .examples = {"heminode worker ID --shard 3 --shards 200 --token-file worker.token"}};
}

// The client's help and errors treat this program as one of its commands.
std::string Renamed(const std::string& text) {
  return absl::StrReplaceAll(
      text, {{"heminode worker", "heminode-worker"}, {"worker needs ID", "name the job's ID"}});
}

absl::Status Run(const std::vector<std::string>& words) {
  const client::Command command = WorkerCommand();
  if (std::ranges::count(words, "--help") + std::ranges::count(words, "-h") > 0) {
    return client::Print(Renamed(client::CommandHelp(command)));
  }
  if (words == std::vector<std::string>{"--version"}) {
    return client::Print(
        absl::StrCat("heminode-worker " HEMINODE_VERSION ", engine ", kEngineVersion, "\n"));
  }
  HEMINODE_ASSIGN_OR_RETURN(const client::Arguments arguments,
                            client::ParseArguments(command, words));
  ShardOptions options = {.job_id = arguments.operands[0]};
  HEMINODE_ASSIGN_OR_RETURN(options.shard_count, client::ChosenShardCount(arguments));
  HEMINODE_ASSIGN_OR_RETURN(options.lease_s, client::ChosenLeaseSeconds(arguments));
  HEMINODE_ASSIGN_OR_RETURN(
      options.shard,
      client::AboutFlag("shard", client::ParseInteger(arguments.Value("shard").value_or("0"), 0,
                                                      options.shard_count - 1)));
  HEMINODE_ASSIGN_OR_RETURN(
      const client::Endpoint endpoint,
      client::ChooseShardEndpoint(arguments, arguments.Value("token-file").value_or("")));
  client::Connection connection(endpoint);
  return RunShard(connection, options, stop_arrived);
}

}  // namespace
}  // namespace heminode::worker

int main(int argc, char** argv) {
  // A second signal ends the program at once.
  struct sigaction action = {};
  action.sa_handler = [](int) { heminode::worker::stop_arrived = true; };
  action.sa_flags = SA_RESETHAND | SA_RESTART;
  sigaction(SIGTERM, &action, nullptr);
  sigaction(SIGINT, &action, nullptr);
  setenv("GRPC_VERBOSITY", "NONE", /*overwrite=*/0);

  absl::Status status = heminode::worker::Run({argv + 1, argv + argc});
  status.Update(heminode::client::FlushOutput());
  if (status.ok()) std::_Exit(0);
  heminode::client::Tell(
      heminode::worker::Renamed(absl::StrCat("heminode-worker: ", status.message())));
  std::_Exit(absl::IsInvalidArgument(status) || absl::IsNotFound(status) ? 2 : 1);
}
