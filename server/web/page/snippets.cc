#include "server/web/page/snippets.h"

#include <string_view>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "client/output/cells.h"
#include "client/output/text.h"
#include "client/spec/spec_file.h"

namespace heminode::server::web {
namespace {

// The size in bytes of the control character that starts `text`, or 0. A terminal would act on one
// that is pasted. A newline is harmless inside quotes.
size_t ControlBytes(std::string_view text) {
  const auto byte = [text](size_t i) { return static_cast<unsigned char>(text[i]); };
  if ((byte(0) < 0x20 && text[0] != '\n') || byte(0) == 0x7f) return 1;
  return text.size() > 1 && byte(0) == 0xc2 && byte(1) < 0xa0 ? 2 : 0;
}

// Escapes the control characters that JSON allows in a string. Python reads the result too.
std::string EscapeControls(std::string_view json) {
  std::string escaped;
  while (!json.empty()) {
    const size_t bytes = ControlBytes(json);
    if (bytes == 0) {
      escaped += json.front();
    } else {
      absl::StrAppendFormat(&escaped, "\\u%04x", static_cast<unsigned char>(json[bytes - 1]));
    }
    json.remove_prefix(bytes == 0 ? 1 : bytes);
  }
  return escaped;
}

// As ShellWord, with printf for each control character.
std::string PastableWord(std::string_view text) {
  std::string word;
  while (!text.empty()) {
    size_t plain = 0;
    while (plain < text.size() && ControlBytes(text.substr(plain)) == 0) ++plain;
    if (plain > 0) word += client::ShellWord(text.substr(0, plain));
    text.remove_prefix(plain);
    if (text.empty()) break;
    const std::string_view control = text.substr(0, ControlBytes(text));
    text.remove_prefix(control.size());
    if (control.front() == '\0') continue;
    word += "\"$(printf '";
    for (const char c : control) {
      absl::StrAppendFormat(&word, "\\%03o", static_cast<unsigned char>(c));
    }
    word += "')\"";
  }
  return word;
}

// The base has no true, false or null, so this is also a Python dictionary.
std::string BaseJson(const JobForm& form) { return EscapeControls(client::SpecJson(form.base)); }

}  // namespace

std::string ShellCommand(const JobForm& form, const std::string& label) {
  std::string command = absl::StrCat("heminode ", form.kind == "firing" ? "run" : form.kind);
  const auto add = [&command](const std::string& flag, const std::string& value) {
    const std::string word = PastableWord(value);
    const bool looks_like_flag = value.starts_with('-') || value.starts_with('\0');
    // In zsh, a word that starts with "=" names a program.
    if (!word.empty()) {
      absl::StrAppend(&command, " --", flag, looks_like_flag || word[0] == '=' ? "=" : " ", word);
    }
  };
  for (const TypedSetting& setting : form.settings) {
    if (setting.python == "True") {
      command += " --" + setting.flag;
    } else {
      add(setting.flag, setting.text);
    }
  }
  add("label", label);
  if (form.base.ByteSizeLong() == 0) return command;
  // No line of JSON is the delimiter, and the quotes around it turn off expansion.
  return absl::StrCat(command, " --spec - <<'END_OF_SPEC'\n", BaseJson(form), "\nEND_OF_SPEC\n");
}

std::string PythonProgram(const JobForm& form, const std::string& label) {
  std::vector<std::string> arguments;
  if (form.kind != "firing") arguments.push_back("kind=" + client::JsonText(form.kind));
  for (const TypedSetting& setting : form.settings) {
    arguments.push_back(
        absl::StrCat(absl::StrReplaceAll(setting.flag, {{"-", "_"}}), "=", setting.python));
  }
  if (!label.empty()) arguments.push_back("label=" + EscapeControls(client::JsonText(label)));
  if (form.base.ByteSizeLong() > 0) {
    arguments.push_back("spec=" + absl::StrReplaceAll(BaseJson(form), {{"\n", "\n    "}}));
  }
  return absl::StrCat("import heminode\n\nclient = heminode.connect()\nresults = client.run(\n    ",
                      absl::StrJoin(arguments, ",\n    "), ",\n)\nprint(results)\n");
}

}  // namespace heminode::server::web
