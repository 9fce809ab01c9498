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

// Turns UTF-16 and UTF-32 into UTF-8, ends every line with '\n' alone, and drops byte-order marks.
// Bytes of another code page pass through, since they do no harm outside a name.
absl::StatusOr<std::string> DecodeText(absl::string_view bytes);

// Whether `text` is UTF-8 without control characters.
bool IsPrintable(absl::string_view text);
// `text` with every other byte as a hex escape.
std::string Printable(absl::string_view text);
// For a message: printable, short and in quotes.
std::string Quoted(absl::string_view text);

// A finite number, also with a decimal comma or a typeset minus.
std::optional<double> ParseNumber(absl::string_view text);

template <typename... Pieces>
absl::Status FaultAt(int64_t line, const Pieces&... pieces) {
  return absl::InvalidArgumentError(absl::StrCat("line ", line, ": ", pieces...));
}

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_TEXT_H_
