#ifndef HEMINODE_FORMATS_DECIMAL_MARKS_H_
#define HEMINODE_FORMATS_DECIMAL_MARKS_H_

#include <cstdint>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace heminode::internal {

// Finds numbers such as "1,250", whose mark could be a decimal mark or could group thousands. The
// other numbers of the file settle which it is.
class DecimalMarks {
 public:
  void Add(absl::string_view number, int64_t line);

  bool has_decimal_commas() const { return comma_.is_decimal; }
  // Fails if a number is still in doubt. A point is taken to be a decimal mark, unless commas are
  // decimal marks or `semicolons` separate the cells.
  absl::Status Check(bool semicolons) const;

 private:
  struct Mark {
    bool is_decimal = false;
    std::string doubtful_number;  // The first.
    int64_t line = 0;
  };

  Mark comma_;
  Mark point_;
};

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_DECIMAL_MARKS_H_
