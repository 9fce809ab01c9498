#ifndef HEMINODE_FORMATS_DESCRIPTION_H_
#define HEMINODE_FORMATS_DESCRIPTION_H_

// The line that says how a file was read.

#include <optional>
#include <string>
#include <vector>

#include "heminode/formats/notes.h"
#include "heminode/formats/parsed_tree.h"
#include "heminode/formats/read_tree.h"

namespace heminode::internal {

// For a description: printable, and not too long.
std::string ColumnList(const std::vector<std::string>& names);

// Without `links`, the caller cannot use link data, so the line does not suggest a coupling.
std::string DescribeReading(const ParsedTree& parsed, const Notes& notes,
                            std::optional<LinkData> links);

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_DESCRIPTION_H_
