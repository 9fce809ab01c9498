#include "heminode/formats/records.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "heminode/formats/text.h"

namespace heminode::internal {

bool IsDigits(absl::string_view text) {
  return !text.empty() && std::ranges::all_of(text, [](char c) { return c >= '0' && c <= '9'; });
}

std::string PlainId(absl::string_view text) {
  if (IsDigits(text)) return std::string(text);  // However many.
  // "1,000" could be one or a thousand, so it stays text.
  const bool thousands = text.size() > 4 && text[text.size() - 4] == ',';
  const std::optional<double> number = thousands ? std::nullopt : ParseNumber(text);
  if (!number || *number != std::floor(*number) || std::abs(*number) > 1e15) {
    return std::string(text);
  }
  return absl::StrCat(static_cast<int64_t>(*number));
}

bool MarksRoot(absl::string_view text) {
  return std::ranges::any_of(
      std::initializer_list<absl::string_view>{"", "-1", "-", "na", "n/a", "#n/a", "<na>", "nan",
                                               "none", "null"},
      [text](absl::string_view mark) { return absl::EqualsIgnoreCase(text, mark); });
}

}  // namespace heminode::internal
