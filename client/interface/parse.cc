#include "client/interface/parse.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/flags/numbers.h"
#include "client/flags/spelling.h"
#include "client/interface/stray_word.h"
#include "heminode/status_macros.h"
#include "heminode/text/utf8.h"

namespace heminode::client {
namespace {

absl::Status UsageError(const Command& command, const std::string& fault) {
  return absl::InvalidArgumentError(
      absl::StrCat(fault, "\nSee: heminode ", command.name, " --help"));
}

const Flag* FindFlag(const Command& command, const std::string& word) {
  const std::string name = word.substr(0, word.find('='));
  const auto found = std::ranges::find_if(
      command.flags, [&](const Flag& flag) { return "--" + flag.name == name; });
  return found == command.flags.end() ? nullptr : &*found;
}

absl::Status UnknownFlag(const Command& command, const std::string& word) {
  const std::string typed = word.substr(0, word.find('='));  // The value may be a secret token.
  std::vector<std::string> names;
  names.reserve(command.flags.size());
  for (const Flag& flag : command.flags) names.push_back(flag.name);
  const auto likely =
      LikelyWord(typed.substr(std::min(typed.find_first_not_of('-'), typed.size())), names);
  return UsageError(command, absl::StrCat("unknown flag ", Quoted(typed),
                                          likely ? "; did you mean --" + *likely + "?" : ""));
}

absl::Status CheckValue(const Command& command, const Flag& flag, const std::string& value) {
  if (!flag.choices.empty() && !flag.accepts_other_values &&
      std::ranges::count(flag.choices, value) == 0) {
    const auto likely = LikelyWord(value, flag.choices);
    return UsageError(command, absl::StrCat("--", flag.name, ": ", Quoted(value), " is not one of ",
                                            absl::StrJoin(flag.choices, ", "),
                                            likely ? "; did you mean " + *likely + "?" : ""));
  }
  if (flag.value != "FILE" && flag.value != "DIR" && !flag.takes_files &&
      !internal::IsUtf8(value)) {
    return UsageError(command, absl::StrCat("--", flag.name, " is not UTF-8 text"));
  }
  return absl::OkStatus();
}

// CLI11 would use the next word as the value, even if that is another flag.
absl::Status CheckValuesAreGiven(const Command& command, const std::vector<std::string>& words) {
  for (size_t i = 0; i < words.size(); ++i) {
    const Flag* flag = FindFlag(command, words[i]);
    if (flag == nullptr) continue;
    const bool is_bare = words[i] == "--" + flag->name;
    if (!flag->takes_value()) {
      if (!is_bare) return UsageError(command, absl::StrCat("--", flag->name, " takes no value"));
    } else if (words[i] == "--" + flag->name + "=" ||
               (is_bare && (i + 1 == words.size() || FindFlag(command, words[i + 1])))) {
      return UsageError(command, absl::StrCat("--", flag->name, " needs a value"));
    }
  }
  return absl::OkStatus();
}

// Turns "--tree-file a b" into "--tree-file a --tree-file=b". A word that does not look like a file
// ends the list, so that it is reported as a stray word.
std::vector<std::string> RepeatFileFlags(const Command& command, std::vector<std::string> words) {
  const auto is_file = [](const std::string& word) {
    return word == "-" || (!word.starts_with('-') && (LooksLikeFile(word) || word.ends_with('/')));
  };
  for (size_t i = 0; i < words.size(); ++i) {
    const Flag* flag = FindFlag(command, words[i]);
    if (flag == nullptr || !flag->takes_files) continue;
    const std::string prefix = "--" + flag->name + "=";
    const bool is_joined = words[i].starts_with(prefix);
    if (!is_file(is_joined ? words[i].substr(prefix.size()) : words[++i])) continue;
    while (i + 1 < words.size() && is_file(words[i + 1])) words[++i].insert(0, prefix);
  }
  return words;
}

absl::Status CheckOperands(const Command& command, const std::vector<std::string>& operands,
                           const std::vector<std::string>& words) {
  if (std::ssize(operands) < command.operands.least) {
    return UsageError(command, absl::StrCat(command.name, " needs ", command.operands.usage));
  }
  if (std::ssize(operands) > command.operands.most) {
    const std::string& stray = operands[command.operands.most];
    const std::string advice = StrayWordAdvice(command, words, stray);
    return UsageError(
        command, absl::StrCat("unexpected ", Quoted(stray), advice.empty() ? "" : "; ", advice));
  }
  if (command.operands.usage.find("ID") != std::string::npos &&
      !std::ranges::all_of(operands, internal::IsUtf8)) {
    return UsageError(command, "the id is not UTF-8 text");
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Arguments> ParseArguments(const Command& command, std::vector<std::string> words) {
  const auto divider = std::ranges::find(words, "--");
  const std::vector<std::string> verbatim(divider + (divider == words.end() ? 0 : 1), words.end());
  words.erase(divider, words.end());
  HEMINODE_RETURN_IF_ERROR(CheckValuesAreGiven(command, words));
  words = RepeatFileFlags(command, std::move(words));

  CLI::App app;
  app.set_help_flag();
  app.allow_extras();
  for (const Flag& flag : command.flags) {
    const std::string name = "--" + flag.name;
    (flag.takes_value() ? app.add_option(name) : app.add_flag(name))->take_all();
  }
  try {
    app.parse(std::vector<std::string>(words.rbegin(), words.rend()));
  } catch (const CLI::Error& error) {
    return UsageError(command, error.what());
  }

  Arguments arguments = {.operands = app.remaining()};
  for (const std::string& word : arguments.operands) {
    if (word.size() > 1 && word[0] == '-' && !absl::ascii_isdigit(word[1])) {
      return UnknownFlag(command, word);
    }
  }
  arguments.operands.insert(arguments.operands.end(), verbatim.begin(), verbatim.end());
  HEMINODE_RETURN_IF_ERROR(CheckOperands(command, arguments.operands, words));
  for (const Flag& flag : command.flags) {
    const std::vector<std::string>& values = app.get_option("--" + flag.name)->results();
    if (values.empty()) continue;
    // Repeating the same value, as a shell alias may do, is not ambiguous and is allowed.
    if (!flag.repeatable && std::ranges::count(values, values.front()) != std::ssize(values)) {
      return UsageError(command, absl::StrCat("--", flag.name, " is given twice"));
    }
    for (const std::string& value : values) {
      HEMINODE_RETURN_IF_ERROR(CheckValue(command, flag, value));
    }
    arguments.flags[flag.name] = values;
  }
  return arguments;
}

}  // namespace heminode::client
