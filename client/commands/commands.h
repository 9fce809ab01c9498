#ifndef CLIENT_COMMANDS_COMMANDS_H_
#define CLIENT_COMMANDS_COMMANDS_H_

#include <vector>

#include "client/interface/command.h"

namespace heminode::client {

// Every command, in the order of the help. To add one, define in this folder a function that
// returns its Command, and name the function in commands.cc.
std::vector<Command> AllCommands();

}  // namespace heminode::client

#endif  // CLIENT_COMMANDS_COMMANDS_H_
