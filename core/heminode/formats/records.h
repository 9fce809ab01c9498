#ifndef HEMINODE_FORMATS_RECORDS_H_
#define HEMINODE_FORMATS_RECORDS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "heminode/formats/tree_file.h"

namespace heminode::internal {

// What a file says of one node.
struct NodeRecord {
  std::string id;
  std::optional<std::string> parent = std::nullopt;  // Absent for the root.
  int64_t line = 0;
};

// A whole number in its plain form, so that 1.000000e+00 is 1. Any other text stays as it is.
std::string PlainId(absl::string_view text);

// Whether `text`, as a parent that is not a node, says that there is none.
bool MarksRoot(absl::string_view text);

// Checks that the records make one tree. If every id is a whole number the nodes come in the order
// of their ids, and otherwise in the order of the records.
absl::StatusOr<NamedTree> AssembleTree(std::vector<NodeRecord> records);

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_RECORDS_H_
