#ifndef CLIENT_INTERFACE_PARSE_H_
#define CLIENT_INTERFACE_PARSE_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/interface/command.h"

namespace heminode::client {

// Reads the words that follow a command's name. Errors are INVALID_ARGUMENT, and suggest what a
// misspelt flag or choice may have meant.
absl::StatusOr<Arguments> ParseArguments(const Command& command, std::vector<std::string> words);

}  // namespace heminode::client

#endif  // CLIENT_INTERFACE_PARSE_H_
