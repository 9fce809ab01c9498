#ifndef CLIENT_TREE_FILES_PATHS_H_
#define CLIENT_TREE_FILES_PATHS_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/connection/connection.h"

namespace heminode::client {

bool IsFolder(const std::string& path);

// The files to read: each named file, and for each named folder the files that the server selects.
// A note on standard error names what is skipped, such as subfolders and files named twice.
absl::StatusOr<std::vector<std::string>> ListTreeFiles(Connection& connection,
                                                       const std::vector<std::string>& paths);

}  // namespace heminode::client

#endif  // CLIENT_TREE_FILES_PATHS_H_
