#ifndef CLIENT_INTERFACE_COMMAND_H_
#define CLIENT_INTERFACE_COMMAND_H_

// Each command is described once, as data, which parsing, help and shell completion all use.

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"

namespace heminode::client {

struct Flag {
  std::string name;   // Without the two hyphens.
  std::string value;  // What help calls the value. "FILE" and "DIR" are paths.
  std::string help;
  std::vector<std::string> choices;  // If any, the only values allowed.
  std::string group = "Options";     // The heading in help.
  bool repeatable = false;
  bool hidden = false;                // Accepted, but left out of help.
  bool accepts_other_values = false;  // If set, `choices` are only suggestions.
  bool takes_files = false;           // Several files may follow it, as from a shell's wildcard.

  bool takes_value() const { return !value.empty() || !choices.empty(); }
};

// The words of a command line that are not flags, with all those after "--".
struct Operands {
  std::string usage;  // Such as "ID...".
  int least = 0;
  int most = 0;
};
inline constexpr int kAnyNumber = 1 << 30;

// What the user typed, once checked against the command.
struct Arguments {
  std::map<std::string, std::vector<std::string>> flags;
  std::vector<std::string> operands;

  bool Has(const std::string& flag) const { return flags.contains(flag); }
  std::optional<std::string> Value(const std::string& flag) const {
    if (!Has(flag)) return std::nullopt;
    return flags.at(flag).back();
  }
};

struct Command {
  std::string name;     // One word, or several for a command in a family: "admin backup".
  std::string summary;  // One line, with no full stop.
  std::string details;
  Operands operands;
  std::vector<Flag> flags;
  std::vector<std::string> examples;  // Whole command lines.
  // An error's message is shown to the user. INVALID_ARGUMENT, OUT_OF_RANGE, NOT_FOUND and
  // ALREADY_EXISTS mean bad input, and exit with 2; the others exit with 1.
  std::function<absl::Status(const Arguments&)> run;
};

// Concatenates the lists.
inline std::vector<Flag> JoinFlags(std::initializer_list<std::vector<Flag>> lists) {
  std::vector<Flag> flags;
  for (const auto& list : lists) flags.insert(flags.end(), list.begin(), list.end());
  return flags;
}

}  // namespace heminode::client

#endif  // CLIENT_INTERFACE_COMMAND_H_
