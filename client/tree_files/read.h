#ifndef CLIENT_TREE_FILES_READ_H_
#define CLIENT_TREE_FILES_READ_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/connection/connection.h"
#include "heminode/v1/service.pb.h"

namespace heminode::client {

struct TreeFileOptions {
  v1::TreeFormat format = v1::TREE_FORMAT_UNSPECIFIED;
  bool keep_samples = false;
  v1::ReadTreesRequest request;  // The other options, and no files.
};

// What the server calls the file in descriptions, warnings and errors.
std::string ShownFileName(const std::string& path);

// Has the server read the files, and gives their trees in order, with `file` as an index into
// `paths`. Only a few MiB of the files are in memory at a time. The error is that of the first bad
// file. A single file can also be read by a server that lacks ReadTrees.
absl::StatusOr<std::vector<v1::TreeFromFile>> ReadTreeFiles(Connection& connection,
                                                            const std::vector<std::string>& paths,
                                                            const TreeFileOptions& options);

}  // namespace heminode::client

#endif  // CLIENT_TREE_FILES_READ_H_
