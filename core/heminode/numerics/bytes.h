#ifndef HEMINODE_NUMERICS_BYTES_H_
#define HEMINODE_NUMERICS_BYTES_H_

#include <bit>
#include <cstring>
#include <string>
#include <string_view>
#include <type_traits>

namespace heminode::internal {

static_assert(std::endian::native == std::endian::little, "keys and results are little-endian");

// Appends numbers bit for bit.
template <typename... Numbers>
void AppendBytes(std::string& bytes, const Numbers&... numbers) {
  static_assert((std::is_arithmetic_v<Numbers> && ...));
  (bytes.append(reinterpret_cast<const char*>(&numbers), sizeof numbers), ...);
}

template <typename Range>
void AppendAllBytes(std::string& bytes, const Range& numbers) {
  for (const auto& number : numbers) AppendBytes(bytes, number);
}

// Reads back what AppendBytes wrote. Reading past the end changes nothing but complete().
class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  template <typename... Numbers>
  void Read(Numbers&... numbers) {
    static_assert((std::is_arithmetic_v<Numbers> && ...));
    (Take(&numbers, sizeof numbers), ...);
  }

  template <typename Range>
  void ReadAll(Range& numbers) {
    for (auto& number : numbers) Read(number);
  }

  size_t remaining() const { return rest_.size(); }
  // Whether the reads consumed exactly all the bytes.
  bool complete() const { return !overrun_ && rest_.empty(); }

 private:
  void Take(void* target, size_t size) {
    overrun_ = overrun_ || rest_.size() < size;
    if (overrun_) return;
    std::memcpy(target, rest_.data(), size);
    rest_.remove_prefix(size);
  }

  std::string_view rest_;
  bool overrun_ = false;
};

}  // namespace heminode::internal

#endif  // HEMINODE_NUMERICS_BYTES_H_
