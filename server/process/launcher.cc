#include "server/process/launcher.h"

#include <fcntl.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <chrono>
#include <fstream>
#include <iostream>
#include <optional>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "heminode/status_macros.h"
#include "heminode/v1/service.grpc.pb.h"
#include "platform/linux.h"
#include "server/process/serve.h"
#include "server/process/sockets.h"
#include "server/store/directory_lock.h"
#include "server/store/file_lock.h"
#include "server/store/machine_lease.h"
#include "server/store/store.h"

namespace heminode::server {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kLaunchLockFile = "launch.lock";
constexpr std::string_view kLogFile = "server.log";

// The call also delays an idle server's exit, which gives the client time to reach it.
bool Answers(const std::string& address) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  const auto stub = v1::Heminode::NewStub(
      grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments));
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + std::chrono::seconds(5));
  v1::ServerStatus status;
  return stub->GetServerStatus(&context, {}, &status).ok();
}

// Where the server's standard error goes: a log that is emptied once it is large.
int OpenLog(const fs::path& data_dir) {
  constexpr uintmax_t kMaxLogBytes = 1 << 20;
  const fs::path file = data_dir / kLogFile;
  std::error_code ignored;
  const int mode = fs::file_size(file, ignored) > kMaxLogBytes ? O_TRUNC : 0;
  const int log = open(file.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | mode, 0600);
  return log >= 0 ? log : open("/dev/null", O_WRONLY | O_CLOEXEC);
}

absl::StatusOr<std::string> Launch(const fs::path& data_dir, std::vector<std::string> flags) {
  HEMINODE_ASSIGN_OR_RETURN(std::string address, PrivateAddress(data_dir));
  flags.insert(flags.begin(), platform::OwnExecutable());
  flags.insert(flags.end(), {kDetachedFlag, "--listen", address, "--data-dir", data_dir});
  std::array<int, 2> pipe_ends = {};
  if (platform::OpenPipe(pipe_ends) != 0) return absl::ErrnoToStatus(errno, "cannot pipe");
  const absl::Cleanup closer = [&] { close(pipe_ends[0]); };
  const int log = OpenLog(data_dir);
  const int error = platform::SpawnDetached(std::move(flags), pipe_ends[1], log);
  close(log);
  close(pipe_ends[1]);
  if (error != 0) return absl::ErrnoToStatus(error, "cannot start a private server");

  std::string line;
  for (char byte = 0; read(pipe_ends[0], &byte, 1) == 1 && byte != '\n';) line += byte;
  if (line.starts_with(kListeningPrefix)) return address;
  if (line.starts_with(kDirectoryInUse)) return absl::AlreadyExistsError(line);
  return absl::FailedPreconditionError(
      line.empty() ? "the private server died; see " + (data_dir / kLogFile).string() : line);
}

// Empty if the directory's server, or another launcher, is still starting or stopping.
absl::StatusOr<std::optional<std::string>> TryToReach(const fs::path& data_dir,
                                                      const std::vector<std::string>& flags) {
  const auto turn = FileLock::TryAcquire(data_dir / kLaunchLockFile);
  if (absl::IsAlreadyExists(turn.status())) return std::nullopt;
  HEMINODE_RETURN_IF_ERROR(turn.status());
  absl::Status vacancy = DirectoryLock::Acquire(data_dir).status();
  if (vacancy.ok()) {
    absl::StatusOr<std::string> launched = Launch(data_dir, flags);
    // A launcher on another machine may have been quicker.
    if (absl::IsAlreadyExists(launched.status())) return std::nullopt;
    return launched;
  }
  if (!absl::IsAlreadyExists(vacancy)) return vacancy;
  // On this machine, the other machine's address would reach a different server or none.
  if (OtherLeaseHolder(data_dir)) return std::nullopt;

  std::ifstream file(data_dir / kAddressFile);
  std::string address;
  if (!std::getline(file, address).good()) return std::nullopt;
  if (address.empty()) {
    return absl::FailedPreconditionError(
        "a server that requires tokens is using the data directory " + data_dir.string() +
        "; log in to it with `heminode login`, or name another directory");
  }
  return Answers(address) ? std::optional(address) : std::nullopt;
}

std::string HeldByOtherMachine(const fs::path& data_dir, const std::string& host) {
  return absl::StrCat("the server on ", host, " holds ", data_dir.string(),
                      ", which only one machine can use at a time. Run this on ", host,
                      ", or give this machine a directory of its own with --data-dir or "
                      "HEMINODE_DATA_DIR");
}

}  // namespace

absl::StatusOr<std::string> ReachPrivateServer(const fs::path& data_dir,
                                               const std::vector<std::string>& flags) {
  HEMINODE_RETURN_IF_ERROR(MakeDataDirectory(data_dir));
  std::optional<std::string> other_host;
  bool has_told = false;
  for (const absl::Time deadline = absl::Now() + absl::Minutes(1); absl::Now() < deadline;) {
    other_host = OtherLeaseHolder(data_dir);
    // That server exits a few seconds after its last job and call.
    if (other_host && !std::exchange(has_told, true)) {
      std::cerr << "Waiting up to a minute: " << HeldByOtherMachine(data_dir, *other_host) << ".\n";
    }
    HEMINODE_ASSIGN_OR_RETURN(const auto address, TryToReach(data_dir, flags));
    if (address) return *address;
    absl::SleepFor(absl::Milliseconds(other_host ? 200 : 20));
  }
  if (other_host) return absl::UnavailableError(HeldByOtherMachine(data_dir, *other_host));
  return absl::UnavailableError("the server that holds " + data_dir.string() + " does not answer");
}

}  // namespace heminode::server
