#include "client/connection/private_server.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/flags/files.h"
#include "platform/linux.h"

namespace heminode::client {
namespace {

absl::Status CannotLaunch(int error) {
  if (error == ENOENT) {
    return absl::FailedPreconditionError(
        "no server is named, and heminode-server is not installed here to run a private one.\n"
        "Name the lab's server with `heminode login`, --server or HEMINODE_SERVER.");
  }
  return absl::FailedPreconditionError(
      absl::StrCat("cannot run heminode-server: ", std::strerror(error)));
}

}  // namespace

std::string FindProgram(const std::string& name) {
  const std::filesystem::path beside = platform::OwnExecutable().parent_path() / name;
  return beside.is_absolute() && access(beside.c_str(), X_OK) == 0 ? beside.string() : name;
}

absl::StatusOr<std::string> ReachPrivateServer(const std::string& data_dir) {
  std::vector<std::string> words = {FindProgram("heminode-server"), "--private"};
  if (!data_dir.empty()) words.push_back("--data-dir=" + data_dir);
  std::vector<char*> argv(words.size() + 1);
  for (size_t i = 0; i < words.size(); ++i) argv[i] = words[i].data();

  std::array<int, 2> ends;
  if (platform::OpenPipe(ends) != 0) return CannotLaunch(errno);
  const InputFile output(fdopen(ends[0], "r"), std::fclose);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  pid_t launcher = 0;
  const int error = posix_spawnp(&launcher, argv[0], &actions, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  if (error != 0) return CannotLaunch(error);

  std::array<char, 4096> line = {};
  const bool has_address = std::fgets(line.data(), line.size(), output.get()) != nullptr;
  waitpid(launcher, nullptr, 0);
  // The launcher has already printed the reason on our standard error.
  if (!has_address) return absl::FailedPreconditionError("the private server did not start");
  return std::string(absl::StripAsciiWhitespace(line.data()));
}

}  // namespace heminode::client
