#ifndef HEMINODE_RESPONSE_ENCODING_H_
#define HEMINODE_RESPONSE_ENCODING_H_

#include <cmath>
#include <cstdint>
#include <string>

#include "heminode/numerics/bytes.h"

// The numbers in encoded sums. The readers return false for a value that no run could give.

namespace heminode::internal {

// No encoded count is larger, so millions of them can be added without overflow.
inline constexpr int64_t kMaxEncodedCount = int64_t{1} << 42;

// Seven bits to a byte, since most counts are small.
inline void AppendCount(std::string& bytes, int64_t count) {
  for (; count >= 0x80; count >>= 7) bytes.push_back(static_cast<char>(count | 0x80));
  bytes.push_back(static_cast<char>(count));
}

[[nodiscard]] inline bool ReadCount(ByteReader& reader, int64_t& count) {
  count = 0;
  for (int shift = 0; shift < 49 && reader.remaining() > 0; shift += 7) {
    uint8_t byte = 0;
    reader.Read(byte);
    count |= int64_t{byte & 0x7f} << shift;
    if (byte < 0x80) return count <= kMaxEncodedCount;
  }
  return false;
}

// The limit keeps the products that the estimators form finite.
template <typename... Numbers>
[[nodiscard]] bool ReadFinite(ByteReader& reader, Numbers&... numbers) {
  if (reader.remaining() < (sizeof numbers + ...)) return false;
  reader.Read(numbers...);
  return ((std::abs(static_cast<double>(numbers)) < 1e60) && ...);
}

}  // namespace heminode::internal

#endif  // HEMINODE_RESPONSE_ENCODING_H_
