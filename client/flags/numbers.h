#ifndef CLIENT_FLAGS_NUMBERS_H_
#define CLIENT_FLAGS_NUMBERS_H_

// Numbers and lists as users type them. Every error is INVALID_ARGUMENT.

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace heminode::client {

// A finite number.
absl::StatusOr<double> ParseNumber(std::string_view text);

// A whole number from `least` to `most`.
absl::StatusOr<int64_t> ParseInteger(std::string_view text, int64_t least, int64_t most);

// "-1,0,0". Spaces also separate values, and brackets may enclose the list. The server checks that
// it is a tree.
absl::StatusOr<std::vector<int32_t>> ParseParents(std::string_view text);

// "0,0,1;1/3,0,2/3": for each generation, the probabilities of 0, 1, 2, ... children.
absl::StatusOr<std::vector<std::vector<double>>> ParseBranching(std::string_view text);

// The user's text in quotes, cut to a length that suits a message.
std::string Quoted(std::string_view text);

// `status`, with the flag's name before its message.
absl::Status AboutFlag(std::string_view flag, const absl::Status& status);

template <typename T>
absl::StatusOr<T> AboutFlag(std::string_view flag, absl::StatusOr<T> value) {
  if (!value.ok()) return AboutFlag(flag, value.status());
  return value;
}

}  // namespace heminode::client

#endif  // CLIENT_FLAGS_NUMBERS_H_
