#ifndef CLIENT_FLAGS_GRID_H_
#define CLIENT_FLAGS_GRID_H_

// The values of a numeric flag: a comma-separated list. Each item is a number, START:STOP:STEP with
// both ends included, or log:START:STOP:POINTS. Every error is INVALID_ARGUMENT.

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace heminode::client {

inline constexpr size_t kMaxGridValues = 1'000'000;

// Gives from 1 to kMaxGridValues finite values. Those of a range are rounded to 12 significant
// digits, so that 0.1:0.5:0.1 holds exactly the 0.3 that a user would type.
absl::StatusOr<std::vector<double>> ParseGrid(std::string_view text);

// Like ParseGrid, but a number may also be a percentage: "1%" is 0.01.
absl::StatusOr<std::vector<double>> ParseFractionGrid(std::string_view text);

// Like ParseGrid, for whole numbers from 0 to `most`. They are exact to 64 bits.
absl::StatusOr<std::vector<uint64_t>> ParseIntegerGrid(std::string_view text, uint64_t most);

// The double nearest to `value` written with `digits` significant digits.
double RoundToDigits(double value, int digits);

}  // namespace heminode::client

#endif  // CLIENT_FLAGS_GRID_H_
