#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>
#include <sys/stat.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <iostream>
#include <string>

#include "absl/strings/str_cat.h"
#include "heminode/run/unit.h"
#include "heminode/status_macros.h"
#include "platform/linux.h"
#include "server/admin/backup.h"
#include "server/process/health.h"
#include "server/process/launcher.h"
#include "server/process/serve.h"
#include "server/process/stop_signal.h"

namespace heminode::server {
namespace {

constexpr int kBadInput = 2;

constexpr const char* kExamples = R"(Examples:
  heminode-server --listen 127.0.0.1:50051 --data-dir ./data
      A server for this machine. Use it with: heminode run --server 127.0.0.1:50051 ...
  heminode-server --listen 0.0.0.0:50051 --data-dir /var/lib/heminode --secure --require-tokens
      A server for a lab, with TLS and a token for each member.

It prints "listening on ADDRESS" once it serves, and with --web then "web page at URL". It logs to
standard error. SIGTERM or Ctrl-C stops it; unfinished jobs go on when it next starts.)";

// The cores that this process may run on, or its quota rounded up if that is less.
int UsableCores() {
  const double cores = platform::AllowedCores();
  const double quota = std::ceil(platform::CpuQuota().value_or(cores));
  return std::max(1, static_cast<int>(std::min(cores, quota)));
}

struct Flags {
  ServeOptions serve = {.listen = "127.0.0.1:50051", .queue = {.threads = UsableCores()}};
  std::string data_dir;
  std::string log_level = "info";
  std::string backup_file;
  bool replace_certificate = false;
  bool launch_private = false;
  bool detached = false;
};

void DefineNameFlag(CLI::App& app, AccessOptions& access) {
  app.add_option("--name", access.names,
                 "Host names or IP addresses by which members call this machine, for a certificate "
                 "that is made here and for the web page")
      ->type_name("NAME,...")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->envname("HEMINODE_NAMES");
}

void DefineAccessFlags(CLI::App& app, AccessOptions& access) {
  CLI::Option* secure = app.add_flag(
      "--secure", access.secure,
      "Use TLS, and require a token with every call. The first such start makes server.crt and "
      "admin.token in the data directory");
  app.add_flag("--require-tokens", access.require_tokens,
               "Store in the data directory that it is never to be served over TCP without "
               "--secure. To undo this, delete the file require-tokens there")
      ->needs(secure);
  DefineNameFlag(app, access);
  CLI::Option* key = app.add_option("--tls-key", access.key_file, "The key of --tls-certificate");
  app.add_option("--tls-certificate", access.certificate_file,
                 "Your own certificate or chain, in PEM, instead of server.crt")
      ->type_name("FILE")
      ->needs(secure, key);
  key->type_name("FILE")->needs("--tls-certificate");
  app.add_flag("--allow-anyone-unencrypted", access.allow_anyone_unencrypted,
               "Listen beyond loopback without --secure: anyone on the network may then read, run "
               "and delete everything")
      ->excludes(secure);
}

// Commands that act on a data directory instead of serving it.
void DefineCommands(CLI::App& app, Flags& flags) {
  const auto add = [&](const char* name, const char* help) {
    CLI::App* command = app.add_subcommand(name, help);
    command->add_option("--data-dir", flags.data_dir, "The server's data directory")
        ->type_name("DIR");
    return command;
  };
  CLI::App* certificate =
      add("certificate", "Make server.crt and its key, which --secure uses from its next start");
  DefineNameFlag(*certificate, flags.serve.access);
  certificate->add_flag("--replace", flags.replace_certificate, "Replace an existing certificate");
  add("health", "Exit with 0 if the data directory's server is serving, and else with 1");
  add("reset-admin", "With the server stopped, write a new token for \"admin\" to admin.token");
  add("restore", "With the server stopped, put back a backup from `heminode admin backup`")
      ->add_option("FILE", flags.backup_file, "The backup, or - for standard input")
      ->required();
  app.require_subcommand(0, 1);
}

void DefineFlags(CLI::App& app, Flags& flags) {
  ServeOptions& serve = flags.serve;
  app.set_version_flag("--version", absl::StrCat("heminode-server ", HEMINODE_VERSION,
                                                 " (engine version ", kEngineVersion, ")"));
  CLI::Option* listen =
      app.add_option("--listen", serve.listen, "HOST:PORT or unix:PATH; port 0 picks a free one")
          ->type_name("ADDRESS")
          ->capture_default_str();
  app.add_option("--data-dir", flags.data_dir,
                 "Where jobs and the cache are kept, best on a local disk (default: "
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
  DefineAccessFlags(app, serve.access);
  CLI::Option* web =
      app.add_option("--web", serve.web,
                     "Also serve the web page here, with the same TLS and members; port 0 picks a "
                     "free one")
          ->type_name("HOST:PORT");
  app.add_option(
         "--web-url", serve.web_url,
         "Where members open the page, if a reverse proxy or a container's port leads to it")
      ->type_name("URL")
      ->envname("HEMINODE_WEB_URL");
  app.add_option("--metrics", serve.metrics,
                 "Serve /metrics for Prometheus here, with no TLS or token; a port alone is on "
                 "loopback")
      ->type_name("[HOST:]PORT");
  app.add_option("--log-level", flags.log_level, "The lowest level that is logged")
      ->check(CLI::IsMember({"debug", "info", "warning", "error"}))
      ->capture_default_str();
  app.add_flag("--private", flags.launch_private,
               "Print the address of the data directory's server, first starting one in the "
               "background if there is none. That server exits when it is idle. Clients run this")
      ->excludes(listen, web, "--secure", "--metrics");
  app.add_flag(kDetachedFlag, flags.detached)->group("");
  DefineCommands(app, flags);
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

absl::Status RunCommand(const std::string& command, const Flags& flags) {
  const std::filesystem::path& data_dir = flags.serve.data_dir;
  spdlog::set_default_logger(spdlog::stderr_logger_mt("heminode"));
  spdlog::set_pattern("%v");
  if (command == "certificate") {
    return MakeCertificateFiles(data_dir, flags.serve.access.names, flags.replace_certificate);
  }
  if (command == "reset-admin") return ResetAdmin(data_dir);
  if (command == "restore") return RestoreBackup(flags.backup_file, data_dir);
  setenv("GRPC_VERBOSITY", "NONE", /*overwrite=*/0);
  return CheckHealth(data_dir);
}

absl::Status RunProgram(const CLI::App& app, Flags& flags) {
  HEMINODE_ASSIGN_OR_RETURN(flags.serve.data_dir, ChooseDataDirectory(flags.data_dir));
  if (const auto commands = app.get_subcommands(); !commands.empty()) {
    return RunCommand(commands.front()->get_name(), flags);
  }
  if (flags.launch_private) return LaunchPrivate(flags);
  if (flags.detached) {
    umask(077);  // Only its socket's permissions keep other users out.
    // It outlives its caller, whose folder it must not keep in use.
    std::error_code ignored;
    std::filesystem::current_path("/", ignored);
  }
  flags.serve.exit_when_idle = flags.detached;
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
  } catch (const CLI::CallForHelp&) {
    std::cout << app.help();
    // Not as CLI11's footer, whose lines its later versions rewrap.
    if (app.get_subcommands().empty()) std::cout << heminode::server::kExamples << '\n';
    return EXIT_SUCCESS;
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? EXIT_SUCCESS : kBadInput;
  }
  const absl::Status status = heminode::server::RunProgram(app, flags);
  if (status.ok()) return EXIT_SUCCESS;
  if (flags.detached) std::cout << status.message() << '\n';
  std::cerr << "heminode-server: " << status.message() << '\n';
  return absl::IsInvalidArgument(status) ? kBadInput : EXIT_FAILURE;
}
