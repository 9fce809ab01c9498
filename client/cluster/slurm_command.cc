#include "client/cluster/slurm_command.h"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <string_view>

#include "client/flags/files.h"

namespace heminode::client {
namespace {

std::vector<char*> EnvironmentWithoutToken() {
  std::vector<char*> variables;
  for (char** variable = environ; *variable != nullptr; ++variable) {
    if (!std::string_view(*variable).starts_with("HEMINODE_TOKEN=")) variables.push_back(*variable);
  }
  variables.push_back(nullptr);
  return variables;
}

}  // namespace

absl::StatusOr<bool> RunSlurmCommand(std::string program, std::vector<std::string> arguments,
                                     const std::string& input, std::string* output) {
  const InputFile input_file(std::tmpfile(), std::fclose);
  const InputFile output_file(std::tmpfile(), std::fclose);
  if (input_file == nullptr || output_file == nullptr ||
      std::fwrite(input.data(), 1, input.size(), input_file.get()) != input.size() ||
      std::fseek(input_file.get(), 0, SEEK_SET) != 0) {
    return absl::ErrnoToStatus(errno, "cannot write a temporary file for " + program);
  }
  std::vector<char*> argv = {program.data()};
  for (std::string& argument : arguments) argv.push_back(argument.data());
  argv.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, fileno(input_file.get()), STDIN_FILENO);
  if (output != nullptr) {
    posix_spawn_file_actions_adddup2(&actions, fileno(output_file.get()), STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, fileno(output_file.get()), STDERR_FILENO);
  }
  pid_t child = 0;
  const int error = posix_spawnp(&child, argv[0], &actions, nullptr, argv.data(),
                                 EnvironmentWithoutToken().data());
  posix_spawn_file_actions_destroy(&actions);
  if (error == ENOENT) {
    return absl::FailedPreconditionError(
        program + " is not on the PATH; run this on a login node of the cluster");
  }
  if (error != 0) return absl::ErrnoToStatus(error, "cannot run " + program);
  int status = 0;
  const bool succeeded = waitpid(child, &status, 0) == child && status == 0;
  if (output != nullptr && std::fseek(output_file.get(), 0, SEEK_SET) == 0) {
    for (int byte = 0; (byte = std::fgetc(output_file.get())) != EOF;) {
      output->push_back(static_cast<char>(byte));
    }
  }
  return succeeded;
}

}  // namespace heminode::client
