#include "heminode/formats/asc_tokens.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"

namespace heminode::internal {
namespace {

AscToken::Kind KindOfTokenAt(char first) {
  switch (first) {
    case '(':
      return AscToken::kOpen;
    case ')':
      return AscToken::kClose;
    case '|':
      return AscToken::kBar;
    case '<':
      return AscToken::kSpineOpen;
    case '>':
      return AscToken::kSpineClose;
    case '"':
      return AscToken::kString;
    default:
      return AscToken::kWord;
  }
}

bool EndsAscWord(char c) {
  return absl::ascii_isspace(c) || c == ';' || KindOfTokenAt(c) != AscToken::kWord;
}

}  // namespace

void AscTokens::SkipBlanks() {
  while (!rest_.empty()) {
    const char c = rest_.front();
    if (c != ';' && c != ',' && !absl::ascii_isspace(c)) return;
    if (c == '\n') ++line_;
    rest_.remove_prefix(c == ';' ? std::min(rest_.find('\n'), rest_.size()) : 1);
  }
}

AscToken AscTokens::Take() {
  SkipBlanks();
  AscToken token = {.line = line_};
  if (rest_.empty()) return std::exchange(next_, token);
  token.kind = KindOfTokenAt(rest_.front());
  size_t length = 1;
  if (token.kind == AscToken::kString) {
    // A backslash escapes nothing, since strings hold Windows paths.
    const size_t close = rest_.find('"', 1);
    if (close == rest_.npos) token.kind = AscToken::kUnclosedString;
    token.text = rest_.substr(1, close - 1);
    line_ += std::ranges::count(token.text, '\n');
    length = std::min(token.text.size() + 2, rest_.size());
  } else {
    if (token.kind == AscToken::kWord)
      length = std::ranges::find_if(rest_, EndsAscWord) - rest_.begin();
    token.text = rest_.substr(0, length);
    while (token.text.back() == ',') token.text.remove_suffix(1);
  }
  rest_.remove_prefix(length);
  return std::exchange(next_, token);
}

}  // namespace heminode::internal
