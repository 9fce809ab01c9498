#include "server/rpc/message_text.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "heminode/utf8.h"

namespace heminode::server {
namespace {

// The length of the character that starts `text`, or 0 if it is not UTF-8.
size_t CharacterLength(std::string_view text) {
  const auto lead = static_cast<uint8_t>(text.front());
  const size_t length = std::countl_one(lead);
  if (length == 0) return 1;
  if (length == 1 || length > std::min<size_t>(4, text.size())) return 0;
  uint32_t code = lead & (0x7f >> length);
  for (const char byte : text.substr(1, length - 1)) {
    if ((byte & 0xc0) != 0x80) return 0;
    code = code << 6 | (byte & 0x3f);
  }
  constexpr std::array<uint32_t, 5> kLeastCode = {0, 0, 0x80, 0x800, 0x10000};
  const bool is_surrogate = code >= 0xd800 && code <= 0xdfff;
  return code >= kLeastCode[length] && code <= 0x10ffff && !is_surrogate ? length : 0;
}

std::string ValidUtf8(std::string_view text) {
  std::string valid;
  while (!text.empty()) {
    const size_t length = CharacterLength(text);
    valid += length == 0 ? "?" : text.substr(0, length);
    text.remove_prefix(std::max<size_t>(length, 1));
  }
  return valid;
}

}  // namespace

std::string MessageText(std::string_view text) {
  // The advice tends to come last, so it is the middle that goes.
  constexpr size_t kEndBytes = 1000;
  if (text.size() <= 2 * kEndBytes) return ValidUtf8(text);
  return ValidUtf8(internal::Utf8Prefix(text, kEndBytes)) + " ... " +
         ValidUtf8(internal::Utf8Suffix(text, kEndBytes));
}

}  // namespace heminode::server
