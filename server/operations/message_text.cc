#include "server/operations/message_text.h"

#include "heminode/text/utf8.h"

namespace heminode::server {
namespace {

// Replaces each byte that is not part of a UTF-8 character with a question mark.
std::string ValidUtf8(std::string_view text) {
  std::string valid;
  while (!text.empty()) {
    const auto character = internal::DecodeUtf8(text);
    valid += character ? text.substr(0, character->bytes) : "?";
    text.remove_prefix(character ? character->bytes : 1);
  }
  return valid;
}

}  // namespace

std::string MessageText(std::string_view text) {
  // The middle is dropped, because a message starts with the cause and often ends with advice.
  constexpr size_t kEndBytes = 1000;
  if (text.size() <= 2 * kEndBytes) return ValidUtf8(text);
  return ValidUtf8(internal::Utf8Prefix(text, kEndBytes)) + " ... " +
         ValidUtf8(internal::Utf8Suffix(text, kEndBytes));
}

}  // namespace heminode::server
