#ifndef HEMINODE_SERVER_RESULTS_TREE_FILES_H_
#define HEMINODE_SERVER_RESULTS_TREE_FILES_H_

// The calls that read and write tree files. service.proto describes them.

#include "absl/status/statusor.h"
#include "heminode/v1/service.pb.h"
#include "server/tables/sink.h"

namespace heminode::server {

absl::StatusOr<v1::Tree> ParseTree(const v1::ParseTreeRequest& request);
absl::StatusOr<v1::ReadTreeResponse> ReadTree(const v1::ReadTreeRequest& request);
absl::Status FormatTree(const v1::FormatTreeRequest& request, Sink<v1::FormatTreeResponse> sink);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_RESULTS_TREE_FILES_H_
