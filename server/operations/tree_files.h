#ifndef HEMINODE_SERVER_OPERATIONS_TREE_FILES_H_
#define HEMINODE_SERVER_OPERATIONS_TREE_FILES_H_

// The operations that read tree files. They need the member role.

#include "absl/status/statusor.h"
#include "heminode/v1/service.pb.h"
#include "server/operations/operation.h"

namespace heminode::server::operations {

absl::StatusOr<v1::SelectTreeFilesResponse> SelectTreeFiles(
    Backend& backend, const Caller& caller, const v1::SelectTreeFilesRequest& request);
absl::Status ReadTrees(Backend& backend, const Caller& caller, const v1::ReadTreesRequest& request,
                       ReplyStream<v1::ReadTreesResponse> replies);

}  // namespace heminode::server::operations

#endif  // HEMINODE_SERVER_OPERATIONS_TREE_FILES_H_
