#ifndef CLIENT_INTERFACE_HELP_H_
#define CLIENT_INTERFACE_HELP_H_

#include <string>
#include <vector>

#include "client/interface/command.h"

namespace heminode::client {

// Lists the commands of a family, such as "admin", or of the whole program if `family` is empty.
std::string ProgramHelp(const std::vector<Command>& commands, const std::string& family);

std::string CommandHelp(const Command& command);

}  // namespace heminode::client

#endif  // CLIENT_INTERFACE_HELP_H_
