#include "server/operations/tree_files.h"

#include "heminode/status_macros.h"
#include "server/results/tree_files.h"

namespace heminode::server::operations {

absl::StatusOr<v1::SelectTreeFilesResponse> SelectTreeFiles(
    Backend&, const Caller& caller, const v1::SelectTreeFilesRequest& request) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  return server::SelectTreeFiles(request);
}

absl::Status ReadTrees(Backend&, const Caller& caller, const v1::ReadTreesRequest& request,
                       ReplyStream<v1::ReadTreesResponse> replies) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  return server::ReadTrees(request, replies.send, replies.check_connected);
}

}  // namespace heminode::server::operations
