#ifndef CLIENT_SPEC_TREE_FILE_H_
#define CLIENT_SPEC_TREE_FILE_H_

#include "absl/status/status.h"
#include "client/connection/connection.h"
#include "client/interface/command.h"
#include "heminode/v1/spec.pb.h"

namespace heminode::client {

// Has the server read the files of --tree-file, and prints on standard error how they were read.
// One file with one tree sets the spec's tree, and anything else its collection. For `coupling`,
// see `ReadTreesRequest`.
absl::Status SetTreesFromFiles(const Arguments& arguments, Connection& connection,
                               v1::Coupling coupling, v1::JobSpec& spec);

}  // namespace heminode::client

#endif  // CLIENT_SPEC_TREE_FILE_H_
