#include "client/flags/grid.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "client/flags/grid_warnings.h"
#include "client/flags/numbers.h"
#include "heminode/status_macros.h"

namespace heminode::client {
namespace {

using NumberParser = absl::StatusOr<double> (*)(std::string_view);

// The server rounds every parameter to this many significant digits.
constexpr int kGridDigits = 12;

absl::Status BadItem(std::string_view item, const std::string& fault) {
  return absl::InvalidArgumentError(absl::StrCat(Quoted(item), " ", fault));
}

absl::Status CheckGridSize(size_t held, double more) {
  if (held + more <= kMaxGridValues) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrFormat(
      "more values than the limit of %d; use coarser steps, or split the job", kMaxGridValues));
}

absl::StatusOr<double> ParseFraction(std::string_view text) {
  if (!text.ends_with('%')) return ParseNumber(text);
  HEMINODE_ASSIGN_OR_RETURN(const double percent, ParseNumber(text.substr(0, text.size() - 1)));
  return RoundToDigits(percent / 100, kGridDigits);
}

// The rounding error of a sum depends on its largest term, so a sum near zero has fewer correct
// digits.
double RoundSum(double sum, double largest_term) {
  if (sum == 0) return 0;
  const double lost = std::ceil(std::log10(largest_term) - std::log10(std::abs(sum)));
  const int digits = std::min(kGridDigits, 15 - static_cast<int>(lost));
  return digits < 1 ? 0 : RoundToDigits(sum, digits);
}

absl::Status AppendSteps(std::string_view item, double start, double stop, double step,
                         std::vector<double>& values) {
  const auto refuse = [item](const std::string& fault) {
    return BadItem(item, absl::StrCat(fault, "; a range is START:STOP:STEP", MatlabAdvice(item)));
  };
  if (step == 0) return refuse("has a step of zero");
  const double steps = (stop - start) / step;
  if (steps < 0) return refuse("steps away from its end");
  // The small tolerance keeps the last value when only a rounding error puts it past the end.
  const double count = std::floor(steps + 1e-7) + 1;
  HEMINODE_RETURN_IF_ERROR(CheckGridSize(values.size(), count));
  const double largest = std::max(std::abs(start), std::abs(stop));
  for (int i = 0; i < count; ++i) {
    const double value = std::clamp(start + i * step, std::min(start, stop), std::max(start, stop));
    values.push_back(i == 0 ? RoundToDigits(start, kGridDigits) : RoundSum(value, largest));
  }
  return absl::OkStatus();
}

absl::Status AppendLogSteps(std::string_view item, double start, double stop, double count,
                            std::vector<double>& values) {
  if (start <= 0 || stop <= 0) return BadItem(item, "needs both ends above zero");
  if (count < (start == stop ? 1 : 2) || count != std::floor(count)) {
    return BadItem(item, "needs a whole number of points, at least 2, as in log:1:1000:13");
  }
  HEMINODE_RETURN_IF_ERROR(CheckGridSize(values.size(), count));
  for (int i = 0; i < count; ++i) {
    const double exponent =
        std::lerp(std::log10(start), std::log10(stop), i / std::max(1.0, count - 1));
    const double value =
        std::clamp(std::pow(10, exponent), std::min(start, stop), std::max(start, stop));
    values.push_back(RoundToDigits(value, kGridDigits));
  }
  return absl::OkStatus();
}

absl::Status AppendItem(const std::string& item, NumberParser parse, std::vector<double>& values) {
  std::vector<std::string> parts = absl::StrSplit(item, absl::MaxSplits(':', 4));
  const bool logarithmic = parts.front() == "log";
  if (logarithmic) parts.erase(parts.begin());
  if (parts.size() != 3 && (logarithmic || parts.size() != 1)) {
    return BadItem(item, "is not a range; write START:STOP:STEP or log:START:STOP:POINTS");
  }
  HEMINODE_ASSIGN_OR_RETURN(const double start, parse(parts[0]));
  if (parts.size() == 1) {
    values.push_back(start);
    return CheckGridSize(values.size(), 0);
  }
  HEMINODE_ASSIGN_OR_RETURN(const double stop, parse(parts[1]));
  HEMINODE_ASSIGN_OR_RETURN(const double last, parse(parts[2]));
  return (logarithmic ? AppendLogSteps : AppendSteps)(item, start, stop, last, values);
}

std::vector<std::string> GridItems(std::string_view text) {
  return absl::StrSplit(std::string(text), ',');
}

absl::StatusOr<std::vector<double>> ParseItems(std::string_view text, NumberParser parse) {
  std::vector<double> values;
  for (const std::string& item : GridItems(text)) {
    HEMINODE_RETURN_IF_ERROR(AppendItem(item, parse, values));
  }
  return values;
}

absl::Status AppendIntegerItem(const std::string& item, uint64_t most,
                               std::vector<uint64_t>& values) {
  absl::Status not_whole = BadItem(item, absl::StrCat("must be a whole number from 0 to ", most));
  const std::vector<std::string> parts = absl::StrSplit(item, absl::MaxSplits(':', 3));
  uint64_t start = 0;
  uint64_t stop = 0;
  uint64_t step = 1;
  const bool is_range = parts.size() == 3;
  if ((is_range || parts.size() == 1) && absl::SimpleAtoi(parts[0], &start) &&
      absl::SimpleAtoi(parts[is_range ? 1 : 0], &stop) &&
      (!is_range || absl::SimpleAtoi(parts[2], &step)) && start <= stop && step > 0) {
    if (stop > most) return not_whole;
    const uint64_t steps = (stop - start) / step;
    HEMINODE_RETURN_IF_ERROR(CheckGridSize(values.size(), steps + 1.0));
    for (uint64_t i = 0; i <= steps; ++i) values.push_back(start + i * step);
    return absl::OkStatus();
  }
  // Such as 1e3 or 5:1:-1. These are exact only below 10^kGridDigits.
  HEMINODE_ASSIGN_OR_RETURN(const std::vector<double> numbers, ParseGrid(item));
  for (const double number : numbers) {
    if (number < 0 || number >= 1e12 || number > most || number != std::floor(number)) {
      return not_whole;
    }
    values.push_back(static_cast<uint64_t>(number));
  }
  return CheckGridSize(values.size(), 0);
}

}  // namespace

absl::StatusOr<std::vector<double>> ParseGrid(std::string_view text) {
  return ParseItems(text, ParseNumber);
}

absl::StatusOr<std::vector<double>> ParseFractionGrid(std::string_view text) {
  return ParseItems(text, ParseFraction);
}

absl::StatusOr<std::vector<uint64_t>> ParseIntegerGrid(std::string_view text, uint64_t most) {
  std::vector<uint64_t> values;
  for (const std::string& item : GridItems(text)) {
    HEMINODE_RETURN_IF_ERROR(AppendIntegerItem(item, most, values));
  }
  return values;
}

double RoundToDigits(double value, int digits) {
  std::array<char, 32> text;
  const char* end =
      std::to_chars(text.begin(), text.end(), value, std::chars_format::scientific, digits - 1).ptr;
  std::from_chars(text.begin(), end, value);  // Leaves it alone if rounding would overflow.
  return value;
}

}  // namespace heminode::client
