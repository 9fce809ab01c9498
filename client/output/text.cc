#include "client/output/text.h"

#include <algorithm>
#include <clocale>
#include <cmath>
#include <cwchar>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "heminode/text/utf8.h"

namespace heminode::client {
namespace {

// Removes the first character from `text` and returns its code point. If `text` does not start with
// valid UTF-8, removes one byte and returns -1.
int32_t TakeCodePoint(std::string_view& text) {
  const auto character = internal::DecodeUtf8(text);
  text.remove_prefix(character ? character->bytes : 1);
  return character ? static_cast<int32_t>(character->code_point) : -1;
}

int CharacterWidth(int32_t point) {
  if (point < 0x300) return 1;
  // Output is UTF-8 whatever the user's locale is.
  static const auto utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  const auto previous = uselocale(utf8);
  const int width = wcwidth(point);
  uselocale(previous);
  return width < 0 ? 1 : width;
}

// Where the first line of SplitToWidth ends.
size_t LineEnd(std::string_view text, int width) {
  size_t fits = 0;
  for (std::string_view rest = text; !rest.empty(); fits = text.size() - rest.size()) {
    width -= CharacterWidth(TakeCodePoint(rest));
    if (width < 0 && fits > 0) break;
  }
  if (fits == text.size()) return fits;
  if (const size_t space = text.rfind(' ', fits); space != text.npos && space > 0) return space;
  if (const size_t mark = text.find_last_of(",/", fits - 1); mark != text.npos) return mark + 1;
  constexpr std::string_view kNumberCharacters = "0123456789.-+e";
  if (kNumberCharacters.find(text[fits]) == kNumberCharacters.npos) return fits;
  const size_t before = text.find_last_not_of(kNumberCharacters, fits);
  return before != text.npos ? before + 1
                             : std::min(text.find_first_not_of(kNumberCharacters), text.size());
}

}  // namespace

std::string Printable(std::string_view text, bool keep_newlines) {
  std::string printable;
  while (!text.empty()) {
    const std::string_view rest = text;
    const int32_t point = TakeCodePoint(text);
    if ((point >= 0 && !internal::IsControlCharacter(point)) || (point == '\n' && keep_newlines)) {
      printable += rest.substr(0, rest.size() - text.size());
    } else {
      printable += '?';
    }
  }
  return printable;
}

int TextWidth(std::string_view text) {
  int width = 0;
  while (!text.empty()) width += CharacterWidth(TakeCodePoint(text));
  return width;
}

std::vector<std::string> SplitToWidth(std::string_view text, int width) {
  std::vector<std::string> lines;
  do {
    const size_t end = LineEnd(text, width);
    lines.emplace_back(text.substr(0, end));
    text.remove_prefix(std::min(text.find_first_not_of(' ', end), text.size()));
  } while (!text.empty());
  return lines;
}

std::string Wrapped(std::string_view text, int indent, int width) {
  const std::string new_line = "\n" + std::string(indent, ' ');
  const std::string whole(text);
  std::string wrapped;
  bool first = true;
  for (const auto line : absl::StrSplit(whole, '\n')) {
    if (!first) wrapped += new_line;
    first = false;
    int column = indent;
    for (const auto piece : absl::StrSplit(line, ' ')) {
      const std::string word(piece);
      if (column > indent) {
        const bool fits = column + 1 + TextWidth(word) <= width;
        wrapped += fits ? " " : new_line;
        column = fits ? column + 1 : indent;
      }
      wrapped += word;
      column += TextWidth(word);
    }
  }
  return wrapped;
}

std::string FormatDuration(double seconds) {
  if (seconds < 0.9995) return absl::StrFormat("%.0f ms", seconds * 1000);
  if (seconds < 9.95) return absl::StrFormat("%.1f s", seconds);
  constexpr double kDayS = 86'400;
  if (seconds > 1000 * kDayS) return absl::StrFormat("%.1f years", seconds / (365.25 * kDayS));
  if (seconds > 2 * kDayS) return absl::StrFormat("%.1f days", seconds / kDayS);
  const int64_t whole = std::llround(seconds);
  if (whole < 60) return absl::StrFormat("%d s", whole);
  const bool in_hours = whole >= 3600;
  const int64_t parts = in_hours ? (whole + 30) / 60 : whole;
  std::string text = absl::StrCat(parts / 60, in_hours ? " h" : " min");
  if (parts % 60 > 0) absl::StrAppend(&text, " ", parts % 60, in_hours ? " min" : " s");
  return text;
}

std::string Counted(int64_t count, std::string_view noun) {
  std::string text = absl::StrCat(count);
  for (int at = std::ssize(text) - 3; at > (count < 0 ? 1 : 0); at -= 3) text.insert(at, ",");
  if (!noun.empty()) absl::StrAppend(&text, " ", std::string(noun), count == 1 ? "" : "s");
  return text;
}

std::string ShortList(const std::vector<std::string>& items, size_t most) {
  if (items.size() <= most) return absl::StrJoin(items, ", ");
  return absl::StrCat(absl::StrJoin(items.begin(), items.begin() + most, ", "), " and ",
                      Counted(items.size() - most), " more");
}

std::string ShellWord(std::string_view text) {
  std::string word(text);
  const auto is_plain = [](char c) {
    return absl::ascii_isalnum(c) || std::string_view("%+,-./:=@_").find(c) != std::string::npos;
  };
  if (!word.empty() && std::ranges::all_of(word, is_plain)) return word;
  return absl::StrCat("'", absl::StrReplaceAll(word, {{"'", "'\\''"}}), "'");
}

}  // namespace heminode::client
