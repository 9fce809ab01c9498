#include "client/flags/grid_warnings.h"

#include <array>
#include <cmath>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "client/flags/numbers.h"

namespace heminode::client {
namespace {

constexpr double kStepSlack = 1e-7;

struct RangeReadings {
  double steps = 0;         // As START:STOP:STEP.
  double matlab_steps = 0;  // As START:STEP:STOP.
  std::string swapped;
};

// Absent unless `range` has at least one step in MATLAB's order.
std::optional<RangeReadings> ReadBothWays(std::string_view range) {
  const std::vector<std::string> parts = absl::StrSplit(std::string(range), ':');
  std::array<double, 3> numbers = {};
  if (parts.size() != numbers.size() || range.size() > 100) return std::nullopt;
  for (size_t i = 0; i < numbers.size(); ++i) {
    if (!absl::SimpleAtod(absl::StripSuffix(parts[i], "%"), &numbers[i])) return std::nullopt;
    if (parts[i].ends_with('%')) numbers[i] /= 100;
  }
  const auto [first, second, third] = numbers;
  if (second == 0 || (third - first) / second < 1 - kStepSlack) return std::nullopt;
  return RangeReadings{(second - first) / third, (third - first) / second,
                       absl::StrCat(parts[0], ":", parts[2], ":", parts[1])};
}

bool IsWholeSteps(double steps) { return std::abs(steps - std::round(steps)) < kStepSlack; }

std::optional<std::string> RangeWarning(const std::string& item) {
  const std::optional<RangeReadings> range = ReadBothWays(item);
  if (!range) return std::nullopt;
  const double count = std::floor(range->steps + kStepSlack) + 1;
  // Warn about a range of several values only if it misses its end but would reach it in MATLAB's
  // order.
  if (count > 1 && (IsWholeSteps(range->steps) || !IsWholeSteps(range->matlab_steps))) {
    return std::nullopt;
  }
  return absl::StrCat(Quoted(item), " gives only ", count, count > 1 ? " values" : " value",
                      ", because a range is START:STOP:STEP", MatlabAdvice(item));
}

// A leading zero suggests that the comma before it was meant as a thousands or decimal separator.
std::optional<std::string> CommaWarning(const std::string& before, const std::string& item) {
  if (item.size() < 2 || item[0] != '0' || !absl::ascii_isdigit(item[1])) return std::nullopt;
  const bool thousands = item.substr(0, item.find_first_not_of("0123456789")).size() == 3 &&
                         before != "0" && before != "-0";
  return absl::StrCat(Quoted(absl::StrCat(before, ",", item)),
                      " is two values, because a comma separates values; for one number, write ",
                      Quoted(absl::StrCat(before, thousands ? "" : ".", item)));
}

}  // namespace

std::vector<std::string> GridWarnings(std::string_view text) {
  const std::vector<std::string> items = absl::StrSplit(std::string(text), ',');
  std::optional<std::string> about_range;
  std::optional<std::string> about_comma;
  for (size_t i = 0; i < items.size(); ++i) {
    if (!about_range) about_range = RangeWarning(items[i]);
    if (!about_comma && i > 0) about_comma = CommaWarning(items[i - 1], items[i]);
  }
  std::vector<std::string> warnings;
  if (about_range) warnings.push_back(*about_range);
  if (about_comma) warnings.push_back(*about_comma);
  return warnings;
}

std::string MatlabAdvice(std::string_view range) {
  const std::optional<RangeReadings> readings = ReadBothWays(range);
  return readings ? "; if you meant MATLAB's START:STEP:STOP, write " + readings->swapped : "";
}

}  // namespace heminode::client
