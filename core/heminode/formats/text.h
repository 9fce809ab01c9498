#ifndef HEMINODE_FORMATS_TEXT_H_
#define HEMINODE_FORMATS_TEXT_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"

namespace heminode::internal {

struct DecodedText {
  std::string text;
  // Whether some bytes were not UTF-8, and were read as Windows-1252.
  bool guessed_encoding = false;
};

// Gives UTF-8, also from UTF-16 and UTF-32, ends every line with '\n' alone, and drops byte-order
// marks.
absl::StatusOr<DecodedText> DecodeText(absl::string_view bytes);

// Whether `text` is UTF-8 without control characters.
bool IsPrintable(absl::string_view text);
// `text` with every other byte as a hex escape.
std::string Printable(absl::string_view text);
// For a message: printable, short and in quotes.
std::string Quoted(absl::string_view text);

// "1 node", "2 nodes".
std::string CountOf(int64_t count, absl::string_view noun);

// A finite number, also with a decimal comma or a typeset minus.
std::optional<double> ParseNumber(absl::string_view text);

template <typename... Pieces>
absl::Status FaultAt(int64_t line, const Pieces&... pieces) {
  return absl::InvalidArgumentError(absl::StrCat("line ", line, ": ", pieces...));
}

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_TEXT_H_
