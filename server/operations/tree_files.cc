#include "server/operations/tree_files.h"

#include "heminode/status_macros.h"

namespace heminode::server::operations {

absl::StatusOr<v1::SelectTreeFilesResponse> SelectTreeFiles(Backend&, const Caller& caller,
                                                            const v1::SelectTreeFilesRequest&) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  return absl::UnimplementedError("SelectTreeFiles is not implemented");
}

absl::Status ReadTrees(Backend&, const Caller& caller, const v1::ReadTreesRequest&,
                       ReplyStream<v1::ReadTreesResponse>) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  return absl::UnimplementedError("ReadTrees is not implemented");
}

}  // namespace heminode::server::operations
