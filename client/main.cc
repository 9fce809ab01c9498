#include <fcntl.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>

#include "client/commands/commands.h"
#include "client/interface/program.h"

int main(int argc, char** argv) {
  // If a standard stream were closed, a socket could get its descriptor and receive our output.
  for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; ++stream) {
    if (fcntl(stream, F_GETFD) < 0 && open("/dev/null", O_RDONLY) < 0) return 1;
  }
  // Exit silently when the reader closes the pipe, as in `heminode ... | head`.
  std::signal(SIGPIPE, SIG_DFL);
  // gRPC's log would repeat our own error messages, less clearly.
  setenv("GRPC_VERBOSITY", "NONE", /*overwrite=*/0);

  using heminode::client::AllCommands;
  using heminode::client::RunProgram;
  // The output is already flushed, so skip the libraries' clean-up, which only delays the exit.
  std::_Exit(RunProgram(AllCommands(), HEMINODE_VERSION, {argv + 1, argv + argc}));
}
