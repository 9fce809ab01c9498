#include <fcntl.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>

#include "client/commands/commands.h"
#include "client/interface/program.h"

int main(int argc, char** argv) {
  // Otherwise a socket would take a closed stream's number, and be sent our output.
  for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; ++stream) {
    if (fcntl(stream, F_GETFD) < 0 && open("/dev/null", O_RDONLY) < 0) return 1;
  }
  // When the reader has had enough, as in `heminode ... | head`, end without a word.
  std::signal(SIGPIPE, SIG_DFL);
  // gRPC would log what our own errors say better.
  setenv("GRPC_VERBOSITY", "NONE", /*overwrite=*/0);

  using heminode::client::AllCommands;
  using heminode::client::RunProgram;
  // Output is flushed by now, and the libraries' own tidying would only keep the user waiting.
  std::_Exit(RunProgram(AllCommands(), HEMINODE_VERSION, {argv + 1, argv + argc}));
}
