#ifndef HEMINODE_CORE_HEMINODE_TEXT_UTF8_H_
#define HEMINODE_CORE_HEMINODE_TEXT_UTF8_H_

// Decodes UTF-8, and shortens text without cutting a character in half. Everything is in this
// header, so that the client, which does not link the core, can use it too.

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace heminode::internal {

// Whether this is a continuation byte. A character has at most three, after its first byte.
inline bool ContinuesCharacter(char byte) { return (byte & 0xc0) == 0x80; }

struct Utf8Character {
  char32_t code_point = 0;
  size_t bytes = 0;  // From 1 to 4.
};

// Decodes the first character of `text`. Returns nothing if `text` is empty or does not start with
// valid UTF-8. Overlong forms, surrogates and values above U+10FFFF are not valid.
inline std::optional<Utf8Character> DecodeUtf8(std::string_view text) {
  if (text.empty()) return std::nullopt;
  const auto first = static_cast<uint8_t>(text.front());
  const size_t bytes = std::countl_one(first);
  if (bytes == 0) return Utf8Character{first, 1};
  if (bytes == 1 || bytes > 4 || bytes > text.size()) return std::nullopt;
  char32_t code_point = first & (0x7f >> bytes);
  for (const char byte : text.substr(1, bytes - 1)) {
    if (!ContinuesCharacter(byte)) return std::nullopt;
    code_point = code_point << 6 | (byte & 0x3f);
  }
  constexpr std::array<char32_t, 5> kSmallestOfLength = {0, 0, 0x80, 0x800, 0x10000};
  const bool is_surrogate = code_point >= 0xd800 && code_point <= 0xdfff;
  if (code_point < kSmallestOfLength[bytes] || code_point > 0x10ffff || is_surrogate) {
    return std::nullopt;
  }
  return Utf8Character{code_point, bytes};
}

inline bool IsUtf8(std::string_view text) {
  while (const auto character = DecodeUtf8(text)) text.remove_prefix(character->bytes);
  return text.empty();
}

// Whether this is one of the C0 or C1 control characters, or DEL.
inline bool IsControlCharacter(char32_t code_point) {
  return code_point < 0x20 || (code_point >= 0x7f && code_point < 0xa0);
}

// The longest start of `text` that has at most `max_bytes`. `Text` is a string or a view of one.
template <typename Text>
Text Utf8Prefix(const Text& text, size_t max_bytes) {
  if (text.size() <= max_bytes) return text;
  size_t end = max_bytes;
  while (end > 0 && max_bytes - end < 3 && ContinuesCharacter(text[end])) --end;
  return text.substr(0, end);
}

// As Utf8Prefix, for the end of `text`.
template <typename Text>
Text Utf8Suffix(const Text& text, size_t max_bytes) {
  if (text.size() <= max_bytes) return text;
  size_t bytes = max_bytes;
  while (bytes > 0 && max_bytes - bytes < 3 && ContinuesCharacter(text[text.size() - bytes])) {
    --bytes;
  }
  return text.substr(text.size() - bytes);
}

}  // namespace heminode::internal

#endif  // HEMINODE_CORE_HEMINODE_TEXT_UTF8_H_
