#ifndef CLIENT_SPEC_TREE_FILE_H_
#define CLIENT_SPEC_TREE_FILE_H_

#include "absl/status/statusor.h"
#include "client/connection/connection.h"
#include "client/interface/command.h"
#include "heminode/v1/tree.pb.h"

namespace heminode::client {

// Sends the file of --tree-file to the server to be parsed, and prints on standard error how it was
// read.
absl::StatusOr<v1::Tree> ReadTreeFile(const Arguments& arguments, Connection& connection);

}  // namespace heminode::client

#endif  // CLIENT_SPEC_TREE_FILE_H_
