#ifndef HEMINODE_FORMATS_FILE_NAMES_H_
#define HEMINODE_FORMATS_FILE_NAMES_H_

// What the names of files say. This header is not installed.

#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace heminode::internal {

// Without folders and endings, as printable UTF-8: "cell" for "data/cell.swc.gz".
std::string TreeNameOfFile(absl::string_view file_name);

struct FileSelection {
  std::vector<std::string> file_names;  // In natural order: cell2 comes before cell10.
  std::string note;                     // The files that were skipped, and why. Empty if none were.
};

// Chooses the files of one folder to read as trees.
FileSelection SelectTreeFiles(std::vector<std::string> file_names);

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_FILE_NAMES_H_
