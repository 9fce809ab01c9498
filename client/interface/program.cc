#include "client/interface/program.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/flags/numbers.h"
#include "client/flags/spelling.h"
#include "client/interface/help.h"
#include "client/interface/parse.h"
#include "client/output/console.h"
#include "heminode/status_macros.h"

namespace heminode::client {
namespace {

// The words that can come next in a command's name, after `name`.
std::vector<std::string> NextWords(const std::vector<Command>& commands, const std::string& name) {
  const std::string prefix = name.empty() ? "" : name + " ";
  std::vector<std::string> words;
  for (const Command& command : commands) {
    if (!command.name.starts_with(prefix)) continue;
    const std::string rest = command.name.substr(prefix.size());
    words.push_back(rest.substr(0, rest.find(' ')));
  }
  return words;
}

bool TakeHelpRequest(std::vector<std::string>& words) {
  if (!words.empty() && words.front() == "help") words.front() = "--help";
  const auto divider = std::ranges::find(words, "--");
  const auto kept_end = std::remove_if(words.begin(), divider, [](const std::string& word) {
    return word == "--help" || word == "-h";
  });
  const bool asked = kept_end != divider;
  words.erase(kept_end, divider);
  return asked;
}

// Takes the flags that come before the command, as in `heminode --server HOST:PORT jobs`.
std::vector<std::string> TakeLeadingFlags(const std::vector<Command>& commands,
                                          std::vector<std::string>& words) {
  if (words.empty() || !words.front().starts_with("--")) return {};
  const auto name = std::ranges::find_first_of(words, NextWords(commands, ""));
  std::vector<std::string> flags(words.begin(), name);
  words.erase(words.begin(), name);
  return flags;
}

absl::Status Dispatch(const std::vector<Command>& commands, std::vector<std::string> words) {
  const bool wants_help = TakeHelpRequest(words);
  const std::vector<std::string> leading_flags = TakeLeadingFlags(commands, words);
  std::string name;
  while (!words.empty() && std::ranges::count(NextWords(commands, name), words.front()) > 0) {
    absl::StrAppend(&name, name.empty() ? "" : " ", words.front());
    words.erase(words.begin());
  }
  if (const auto command = std::ranges::find(commands, name, &Command::name);
      command != commands.end()) {
    if (wants_help) return Print(CommandHelp(*command));
    words.insert(words.begin(), leading_flags.begin(), leading_flags.end());
    HEMINODE_ASSIGN_OR_RETURN(const Arguments arguments,
                              ParseArguments(*command, std::move(words)));
    return command->run(arguments);
  }
  if (words.empty() || words.front().starts_with('-')) {
    const std::string help = ProgramHelp(commands, name);
    if (wants_help) return Print(help);
    return absl::InvalidArgumentError("name a command\n\n" + help.substr(0, help.size() - 1));
  }
  const auto likely = LikelyWord(words.front(), NextWords(commands, name));
  return absl::InvalidArgumentError(absl::StrCat(
      "unknown command ", Quoted(words.front()), likely ? "; did you mean " + *likely + "?" : "",
      "\nSee: heminode ", name, name.empty() ? "" : " ", "--help"));
}

}  // namespace

int RunProgram(const std::vector<Command>& commands, const std::string& version,
               std::vector<std::string> words) {
  absl::Status status = words.size() == 1 && words.front() == "--version"
                            ? Print(absl::StrCat("heminode ", version, "\n"))
                            : Dispatch(commands, std::move(words));
  status.Update(FlushOutput());
  if (status.ok()) return 0;
  Tell(absl::StrCat("heminode: ", status.message()));
  const bool is_bad_input = absl::IsInvalidArgument(status) || absl::IsOutOfRange(status) ||
                            absl::IsNotFound(status) || absl::IsAlreadyExists(status);
  return is_bad_input ? 2 : 1;
}

}  // namespace heminode::client
