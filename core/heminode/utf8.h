#ifndef HEMINODE_CORE_HEMINODE_UTF8_H_
#define HEMINODE_CORE_HEMINODE_UTF8_H_

// Shortens text without cutting a UTF-8 character in half. It is all in this header, so that the
// client, which does not link the core, can use it too.

#include <cstddef>

namespace heminode::internal {

// A character has at most three of these bytes, after its first.
inline bool ContinuesCharacter(char byte) { return (byte & 0xc0) == 0x80; }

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

#endif  // HEMINODE_CORE_HEMINODE_UTF8_H_
