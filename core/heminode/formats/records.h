#ifndef HEMINODE_FORMATS_RECORDS_H_
#define HEMINODE_FORMATS_RECORDS_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/strings/string_view.h"

namespace heminode::internal {

// What a file says of one node.
struct NodeRecord {
  std::string id;
  std::optional<std::string> parent = std::nullopt;  // Absent for the root.
  int64_t line = 0;
};

bool IsDigits(absl::string_view text);

// A whole number in its plain form, so that 1.000000e+00 is 1. Any other text stays as it is.
std::string PlainId(absl::string_view text);

// Whether `text`, as a parent that is not a node, says that there is none.
bool MarksRoot(absl::string_view text);

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_RECORDS_H_
