#include "server/operations/trees.h"

#include "heminode/status_macros.h"
#include "server/operations/uploads.h"
#include "server/results/tree_files.h"
#include "server/results/trees.h"

namespace heminode::server::operations {

absl::Status EnumerateTrees(Backend& backend, const Caller& caller,
                            const v1::EnumerateTreesRequest& request,
                            ReplyStream<v1::EnumerateTreesResponse> replies) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  v1::EnumerateTreesRequest whole;
  HEMINODE_ASSIGN_OR_RETURN(*whole.mutable_spec(), ExpandSpec(backend, caller, request.spec()));
  return server::EnumerateTrees(whole, replies.send);
}

absl::StatusOr<v1::Tree> ParseTree(Backend&, const Caller& caller,
                                   const v1::ParseTreeRequest& request) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  return server::ParseTree(request);
}

absl::StatusOr<v1::ReadTreeResponse> ReadTree(Backend&, const Caller& caller,
                                              const v1::ReadTreeRequest& request) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  return server::ReadTree(request);
}

absl::Status FormatTree(Backend&, const Caller& caller, const v1::FormatTreeRequest& request,
                        ReplyStream<v1::FormatTreeResponse> replies) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  return server::FormatTree(request, replies.send);
}

}  // namespace heminode::server::operations
