#ifndef CLIENT_INTERFACE_PROGRAM_H_
#define CLIENT_INTERFACE_PROGRAM_H_

#include <string>
#include <vector>

#include "client/interface/command.h"

namespace heminode::client {

// Runs the command that `words` name, reports any error, and returns the exit status.
int RunProgram(const std::vector<Command>& commands, const std::string& version,
               std::vector<std::string> words);

}  // namespace heminode::client

#endif  // CLIENT_INTERFACE_PROGRAM_H_
