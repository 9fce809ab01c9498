#ifndef HEMINODE_SERVER_WORK_NUMBERS_H_
#define HEMINODE_SERVER_WORK_NUMBERS_H_

#include <cmath>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace heminode::server {

// The outcome of a unit of work. Its kind of job decides what each place means. Outcomes are
// stored, so a place keeps its meaning for ever, and new places go at the end.
using Numbers = std::vector<double>;

// Stands for an undefined value.
inline constexpr double kUndefined = std::numeric_limits<double>::quiet_NaN();

// Absent if the value is undefined, or if the outcome was stored before this place was added.
inline std::optional<double> NumberAt(const Numbers& numbers, size_t place) {
  if (place >= numbers.size() || std::isnan(numbers[place])) return std::nullopt;
  return numbers[place];
}

// As little-endian doubles.
std::string EncodeNumbers(const Numbers& numbers);
absl::StatusOr<Numbers> DecodeNumbers(std::string_view bytes);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_WORK_NUMBERS_H_
