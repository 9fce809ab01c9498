#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>
#include <sys/stat.h>

#include <CLI/CLI.hpp>
#include <cstdlib>
#include <filesystem>
#include <iostream>
#include <string>

#include "absl/strings/str_cat.h"
#include "heminode/run/unit.h"
#include "heminode/status_macros.h"
#include "server/process/cores.h"
#include "server/process/launcher.h"
#include "server/process/serve.h"
#include "server/process/stop_signal.h"

namespace heminode::server {
namespace {

constexpr int kBadInput = 2;

constexpr const char* kExamples = R"(Examples:
  heminode-server --listen 127.0.0.1:50051 --data-dir ./data
      A server for this machine. Use it with: heminode run --server 127.0.0.1:50051 ...
  heminode-server --listen 0.0.0.0:50051 --data-dir /var/lib/heminode --secure
      A server for a lab, with TLS and a token for each member.

It prints "listening on ADDRESS" once it serves, and logs to standard error. SIGTERM or Ctrl-C
stops it; unfinished jobs go on when it next starts.)";

struct Flags {
  ServeOptions serve = {.listen = "127.0.0.1:50051", .queue = {.threads = UsableCores()}};
  std::string data_dir;
  std::string log_level = "info";
  bool launch_private = false;
  bool detached = false;
};

void DefineFlags(CLI::App& app, Flags& flags) {
  ServeOptions& serve = flags.serve;
  app.set_version_flag("--version", absl::StrCat("heminode-server ", HEMINODE_VERSION,
                                                 " (engine version ", kEngineVersion, ")"));
  CLI::Option* listen =
      app.add_option("--listen", serve.listen, "HOST:PORT or unix:PATH; port 0 picks a free one")
          ->type_name("ADDRESS")
          ->capture_default_str();
  app.add_option("--data-dir", flags.data_dir,
                 "Where jobs and the cache are kept, on a local disk (default: "
                 "$HEMINODE_DATA_DIR, else ~/.local/share/heminode)")
      ->type_name("DIR");
  app.add_option("--threads", serve.queue.threads,
                 "Cores to simulate on (default: all that CPU affinity and quotas allow)")
      ->check(CLI::Range(1, 4096));
  app.add_option("--max-jobs-per-user", serve.queue.max_jobs_per_user,
                 "Most unfinished jobs that one user may have")
      ->check(CLI::Range(1, 100'000).description(""))
      ->capture_default_str();
  app.add_option("--max-units-per-user", serve.queue.max_units_per_user,
                 "Most unfinished units that one user may have")
      ->check(CLI::Range(int64_t{1}, int64_t{1'000'000'000'000}).description(""))
      ->capture_default_str();
  app.add_option("--log-level", flags.log_level, "The least that is logged")
      ->check(CLI::IsMember({"debug", "info", "warning", "error"}))
      ->capture_default_str();
  app.add_flag("--private", flags.launch_private,
               "Print the address of the data directory's server, first starting one in the "
               "background if there is none. That one leaves when it is idle. Clients run this")
      ->excludes(listen);
  app.add_flag(kDetachedFlag, flags.detached)->group("");
  app.footer(kExamples);
}

absl::StatusOr<std::filesystem::path> ChooseDataDirectory(const std::string& flag) {
  const auto variable = [](const char* name) -> std::filesystem::path {
    const char* value = std::getenv(name);
    return value == nullptr ? "" : value;
  };
  std::filesystem::path chosen = flag;
  if (chosen.empty()) chosen = variable("HEMINODE_DATA_DIR");
  if (chosen.empty() && variable("XDG_DATA_HOME").is_absolute()) {
    chosen = variable("XDG_DATA_HOME") / "heminode";
  }
  if (chosen.empty() && !variable("HOME").empty()) {
    chosen = variable("HOME") / ".local/share/heminode";
  }
  std::error_code error;
  chosen = std::filesystem::absolute(chosen, error);
  if (!error) return chosen;
  return absl::InvalidArgumentError("name a data directory with --data-dir or HEMINODE_DATA_DIR");
}

absl::Status LaunchPrivate(const Flags& flags) {
  const QueueOptions& queue = flags.serve.queue;
  HEMINODE_ASSIGN_OR_RETURN(
      const std::string address,
      ReachPrivateServer(flags.serve.data_dir,
                         {absl::StrCat("--threads=", queue.threads),
                          absl::StrCat("--max-jobs-per-user=", queue.max_jobs_per_user),
                          absl::StrCat("--max-units-per-user=", queue.max_units_per_user),
                          absl::StrCat("--log-level=", flags.log_level)}));
  std::cout << address << '\n';
  return absl::OkStatus();
}

absl::Status RunProgram(Flags& flags) {
  HEMINODE_ASSIGN_OR_RETURN(flags.serve.data_dir, ChooseDataDirectory(flags.data_dir));
  if (flags.launch_private) return LaunchPrivate(flags);
  if (flags.detached) umask(077);  // Its socket is all that keeps other users out.
  flags.serve.leave_when_idle = flags.detached;
  const absl::Notification& stop = WatchForStopSignal();
  spdlog::set_default_logger(spdlog::stderr_logger_mt("heminode"));
  spdlog::set_pattern("%Y-%m-%dT%H:%M:%S.%e%z %l: %v");
  spdlog::set_level(spdlog::level::from_str(flags.log_level));
  return Serve(flags.serve, stop);
}

}  // namespace
}  // namespace heminode::server

int main(int argc, char** argv) {
  using heminode::server::kBadInput;
  CLI::App app("Simulates trees of excitable nodes for `heminode` and its Python package.",
               "heminode-server");
  heminode::server::Flags flags;
  heminode::server::DefineFlags(app, flags);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? EXIT_SUCCESS : kBadInput;
  }
  const absl::Status status = heminode::server::RunProgram(flags);
  if (status.ok()) return EXIT_SUCCESS;
  if (flags.detached) std::cout << status.message() << '\n';
  std::cerr << "heminode-server: " << status.message() << '\n';
  return absl::IsInvalidArgument(status) ? kBadInput : EXIT_FAILURE;
}
