#include "server/work/numbers.h"

#include "heminode/numerics/bytes.h"

namespace heminode::server {

std::string EncodeNumbers(const Numbers& numbers) {
  std::string bytes;
  internal::AppendAllBytes(bytes, numbers);
  return bytes;
}

absl::StatusOr<Numbers> DecodeNumbers(std::string_view bytes) {
  Numbers numbers(bytes.size() / sizeof(double));
  internal::ByteReader reader(bytes);
  reader.ReadAll(numbers);
  if (!reader.complete()) return absl::DataLossError("a stored result is damaged");
  return numbers;
}

}  // namespace heminode::server
