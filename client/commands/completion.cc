#include <map>
#include <set>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "client/commands/commands.h"
#include "client/output/console.h"

namespace heminode::client {
namespace {

// If this function suggests nothing, the shell offers file names.
constexpr char kCompletionStart[] = R"sh(_heminode() {
  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} typed= words= i
  for ((i = 1; i < COMP_CWORD; i++)); do typed+="${COMP_WORDS[i]} "; done
  [[ $current == "=" ]] && current=
  [[ $previous == "=" ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}
  case $typed in
)sh";
constexpr char kCompletionEnd[] = R"sh(  esac
  COMPREPLY=($(compgen -W "$words" -- "$current"))
}
complete -o default -F _heminode heminode
)sh";

// The branch of the script's `case` that completes the flags of `command`.
std::string CompleteFlags(const Command& command) {
  std::string text = absl::StrCat("    '", command.name, " '*)\n      case $previous in\n");
  std::string names = "--help";
  for (const Flag& flag : command.flags) {
    if (flag.hidden) continue;
    absl::StrAppend(&names, " --", flag.name);
    if (!flag.takes_value()) continue;
    absl::StrAppend(&text, "        --", flag.name, ") words='", absl::StrJoin(flag.choices, " "),
                    "' ;;\n");
  }
  std::string condition = command.operands.most ? "[[ $current == -* ]] && " : "";
  for (const Flag& flag : command.flags) {
    if (!flag.takes_files) continue;
    // More files may follow the first.
    absl::StrAppend(&condition, "[[ $current == -* || ${typed##* --} != '", flag.name,
                    " '* ]] && ");
  }
  return absl::StrCat(text, "        *) ", condition, "words='", names, "' ;;\n      esac ;;\n");
}

absl::Status RunCompletion(const Arguments& arguments) {
  const std::string& shell = arguments.operands[0];
  if (shell != "bash" && shell != "zsh") {
    return absl::InvalidArgumentError("the shell must be bash or zsh");
  }
  std::string script = shell == "zsh" ? "autoload -U bashcompinit && bashcompinit\n" : "";
  script += kCompletionStart;
  std::map<std::string, std::set<std::string>> next_words;
  for (const Command& command : AllCommands()) {
    script += CompleteFlags(command);
    std::string typed;
    for (const absl::string_view word : absl::StrSplit(command.name, ' ')) {
      next_words[typed].emplace(word);
      absl::StrAppend(&typed, word, " ");
    }
  }
  for (const auto& [typed, words] : next_words) {
    absl::StrAppend(&script, "    '", typed, "') words='", absl::StrJoin(words, " "), "' ;;\n");
  }
  return Print(script + kCompletionEnd);
}

}  // namespace

Command CompletionCommand() {
  return {.name = "completion",
          .summary = "Print a script that lets a shell complete commands, flags and choices",
          .details =
              "Installing heminode already sets this up for bash. For zsh, put the line "
              "`eval \"$(heminode completion zsh)\"` after compinit in ~/.zshrc.",
          .operands = {"bash|zsh", 1, 1},
          .examples = {"heminode completion bash"},
          .run = RunCompletion};
}

}  // namespace heminode::client
