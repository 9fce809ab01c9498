#include "heminode/formats/decimal_marks.h"

#include "absl/strings/strip.h"
#include "heminode/formats/records.h"
#include "heminode/formats/text.h"

namespace heminode::internal {

void DecimalMarks::Add(absl::string_view number, int64_t line) {
  absl::string_view digits = number;
  for (const absl::string_view sign : {"-", "+", "−"}) absl::ConsumePrefix(&digits, sign);
  const size_t at = digits.find_first_of(",.");
  if (at == digits.npos) return;
  Mark& mark = digits[at] == ',' ? comma_ : point_;
  if (mark.is_decimal) return;
  const bool may_group = at >= 1 && at <= 3 && digits[0] != '0' && digits.size() == at + 4 &&
                         IsDigits(digits.substr(at + 1));
  if (!may_group) {
    mark.is_decimal = true;
  } else if (mark.line == 0) {
    mark.doubtful_number = std::string(number);
    mark.line = line;
  }
}

absl::Status DecimalMarks::Check(bool semicolons) const {
  const auto check = [](const Mark& mark, absl::string_view name) {
    if (mark.is_decimal || mark.line == 0) return absl::OkStatus();
    return FaultAt(mark.line, "the ", name, " in ", Quoted(mark.doubtful_number),
                   " could be a decimal mark or could group thousands; save the numbers without "
                   "grouping, or with one more decimal place");
  };
  if (absl::Status commas = check(comma_, "comma"); !commas.ok()) return commas;
  return semicolons || comma_.is_decimal ? check(point_, "point") : absl::OkStatus();
}

}  // namespace heminode::internal
