#include "client/interface/help.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/output/console.h"
#include "client/output/text.h"

namespace heminode::client {
namespace {

int HelpWidth() { return std::clamp(TerminalWidth(), 60, 110); }

std::string HelpEntry(const std::string& term, const std::string& meaning, int indent) {
  const int gap = indent - 2 - TextWidth(term);
  return absl::StrCat("  ", term,
                      gap >= 2 ? std::string(gap, ' ') : "\n" + std::string(indent, ' '),
                      Wrapped(meaning, indent, HelpWidth()), "\n");
}

std::string FlagUsage(const Flag& flag) {
  const std::string value = flag.value.empty() ? absl::StrJoin(flag.choices, "|") : flag.value;
  return absl::StrCat("--", flag.name, value.empty() ? "" : " ", value);
}

}  // namespace

std::string ProgramHelp(const std::vector<Command>& commands, const std::string& family) {
  const std::string prefix = family.empty() ? "" : family + " ";
  std::string help = absl::StrCat("Usage: heminode ", prefix, "COMMAND [FLAGS]\n\n");
  if (family.empty()) help += "Firing statistics of random trees of excitable nodes.\n\n";
  help += "Commands:\n";
  int indent = 0;
  for (const Command& command : commands) indent = std::max(indent, TextWidth(command.name) + 4);
  for (const Command& command : commands) {
    if (command.name.starts_with(prefix)) help += HelpEntry(command.name, command.summary, indent);
  }
  if (family.empty()) {
    help +=
        "\nExamples:\n"
        "  heminode run --parents=-1,0,0 --current 30:70:10\n"
        "  heminode run --ensemble full-binary --kappa log:1:1000:4\n\n"
        "With no server named, a private one starts by itself.\n";
  }
  return absl::StrCat(help, "\nFor a command's flags: heminode ", prefix, "COMMAND --help\n");
}

std::string CommandHelp(const Command& command) {
  std::string help = absl::StrCat("Usage: heminode ", command.name, " [FLAGS]");
  if (!command.operands.usage.empty()) absl::StrAppend(&help, " ", command.operands.usage);
  absl::StrAppend(
      &help, "\n\n",
      Wrapped(absl::StrCat(command.summary, command.details.empty() ? "." : ". ", command.details),
              0, HelpWidth()),
      "\n");
  if (!command.examples.empty()) {
    absl::StrAppend(&help, "\nExamples:\n  ", absl::StrJoin(command.examples, "\n  "), "\n");
  }
  std::vector<std::string> groups;
  for (const Flag& flag : command.flags) {
    if (!flag.hidden && std::ranges::count(groups, flag.group) == 0) groups.push_back(flag.group);
  }
  for (const std::string& group : groups) {
    absl::StrAppend(&help, "\n", group, ":\n");
    for (const Flag& flag : command.flags) {
      if (!flag.hidden && flag.group == group) help += HelpEntry(FlagUsage(flag), flag.help, 26);
    }
  }
  return help;
}

}  // namespace heminode::client
