#include "client/interface/stray_word.h"

#include <algorithm>
#include <filesystem>
#include <optional>
#include <system_error>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "client/output/text.h"

namespace heminode::client {
namespace {

const Flag* FlagNamed(const Command& command, const std::string& name) {
  const auto flag = std::ranges::find(command.flags, name, &Flag::name);
  return flag == command.flags.end() ? nullptr : &*flag;
}

bool LooksNumeric(const std::string& word) {
  return word.starts_with("log:") || word.find_first_not_of("0123456789+-.,:;/eE%[]") == word.npos;
}

// A flag, with its value and the words that follow that value.
struct FlagWithWords {
  const Flag* flag = nullptr;
  std::vector<std::string> words;
};

// The flag whose value `stray` follows, if there is one.
std::optional<FlagWithWords> FlagBefore(const Command& command,
                                        const std::vector<std::string>& words,
                                        const std::string& stray) {
  const auto is_flag = [](const std::string& word) { return word.starts_with("--"); };
  for (auto word = words.begin(); word != words.end(); ++word) {
    if (!is_flag(*word)) continue;
    const size_t equals = word->find('=');
    FlagWithWords found = {FlagNamed(command, word->substr(0, equals).substr(2)),
                           {word + 1, std::find_if(word + 1, words.end(), is_flag)}};
    if (found.flag == nullptr || !found.flag->takes_value()) continue;
    if (equals != word->npos) found.words.insert(found.words.begin(), word->substr(equals + 1));
    if (found.words.size() > 1 && found.words[1] == stray) return found;
  }
  return std::nullopt;
}

std::string ListAdvice(const FlagWithWords& list) {
  const bool takes_names = list.flag->name == "nodes" || list.flag->name == "remove";
  std::vector<std::string> values;
  for (const std::string& word : list.words) {
    if (!takes_names && !LooksNumeric(word)) break;
    for (const auto value : absl::StrSplit(word, absl::ByAnyChar(",[]"), absl::SkipEmpty())) {
      values.emplace_back(value);
    }
  }
  if (values.size() < 2) return "";
  const std::string joined = absl::StrJoin(values, ",");
  return absl::StrCat("separate values with commas and no spaces: --", list.flag->name,
                      joined.starts_with('-') ? "=" : " ", ShellWord(joined));
}

// The flag and value that `stray` may stand for, such as "--tree-file cell.swc".
std::string MissingFlag(const Command& command, const std::vector<std::string>& words,
                        const std::string& stray) {
  const size_t equals = stray.find('=');
  const std::string name = absl::StrReplaceAll(stray.substr(0, equals), {{"_", "-"}});
  if (const Flag* flag = FlagNamed(command, name)) {
    const auto at = std::ranges::find(words, stray);
    if (equals != stray.npos)
      return absl::StrCat("--", name, " ", ShellWord(stray.substr(equals + 1)));
    const bool has_value = flag->takes_value() && words.end() - at > 1 && name != "token";
    return absl::StrCat("--", name, has_value ? " " + ShellWord(at[1]) : "");
  }
  for (const Flag& flag : command.flags) {
    if (std::ranges::count(flag.choices, stray) > 0)
      return absl::StrCat("--", flag.name, " ", stray);
  }
  if (FlagNamed(command, "tree-file") == nullptr) return "";
  if (stray.starts_with("-1,")) return "--parents=" + ShellWord(stray);
  if (!LooksLikeFile(stray)) return "";
  return (absl::EndsWithIgnoreCase(stray, ".json") ? "--spec " : "--tree-file ") + ShellWord(stray);
}

}  // namespace

bool LooksLikeFile(const std::string& word) {
  std::error_code error;
  const std::string extension = std::filesystem::path(word).extension();
  return (extension.size() > 1 && absl::ascii_isalpha(extension[1])) ||
         std::filesystem::exists(word, error);
}

std::string StrayWordAdvice(const Command& command, const std::vector<std::string>& words,
                            const std::string& stray) {
  if (const std::optional<FlagWithWords> before = FlagBefore(command, words, stray)) {
    const Flag& flag = *before->flag;
    const std::string quoted =
        absl::StrCat("--", flag.name, " ", ShellWord(absl::StrJoin(before->words, " ")));
    if (flag.value == "TEXT") return "put text with spaces in quotes: " + quoted;
    if (flag.takes_files && LooksLikeFile(stray)) {
      return absl::StrCat("there is no file ", ShellWord(before->words.front()),
                          "; put a name with spaces in quotes: ", quoted);
    }
    if (flag.value == "FILE" && LooksLikeFile(stray)) {
      return absl::StrCat("--", flag.name, " takes one file",
                          LooksLikeFile(before->words.front())
                              ? ""
                              : "; put a name with spaces in quotes: " + quoted);
    }
    if ((flag.value == "GRID" || flag.value == "LIST") && !LooksLikeFile(stray)) {
      if (std::string advice = ListAdvice(*before); !advice.empty()) return advice;
    }
  }
  const std::string missing = MissingFlag(command, words, stray);
  return missing.empty() ? "" : absl::StrCat("did you mean: heminode ", command.name, " ", missing);
}

}  // namespace heminode::client
