#ifndef HEMINODE_SERVER_RESULTS_TREE_FILES_H_
#define HEMINODE_SERVER_RESULTS_TREE_FILES_H_

// The calls that read and write tree files. service.proto describes them.

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "heminode/v1/service.pb.h"
#include "server/tables/sink.h"

namespace heminode::server {

v1::SelectTreeFilesResponse SelectTreeFiles(const v1::SelectTreeFilesRequest& request);
// It calls `check_connected` before each file, and stops at its first error.
absl::Status ReadTrees(const v1::ReadTreesRequest& request, Sink<v1::ReadTreesResponse> sink,
                       absl::FunctionRef<absl::Status()> check_connected);
absl::StatusOr<v1::Tree> ParseTree(const v1::ParseTreeRequest& request);
absl::StatusOr<v1::ReadTreeResponse> ReadTree(const v1::ReadTreeRequest& request);
absl::Status FormatTree(const v1::FormatTreeRequest& request, Sink<v1::FormatTreeResponse> sink);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_RESULTS_TREE_FILES_H_
