#ifndef HEMINODE_SERVER_OPERATIONS_TREES_H_
#define HEMINODE_SERVER_OPERATIONS_TREES_H_

// The operations that list, read and write trees without a job. They need the member role.

#include "absl/status/statusor.h"
#include "heminode/v1/service.pb.h"
#include "server/operations/operation.h"

namespace heminode::server::operations {

absl::Status EnumerateTrees(Backend& backend, const Caller& caller,
                            const v1::EnumerateTreesRequest& request,
                            ReplyStream<v1::EnumerateTreesResponse> replies);
absl::StatusOr<v1::Tree> ParseTree(Backend& backend, const Caller& caller,
                                   const v1::ParseTreeRequest& request);
absl::StatusOr<v1::ReadTreeResponse> ReadTree(Backend& backend, const Caller& caller,
                                              const v1::ReadTreeRequest& request);
absl::Status FormatTree(Backend& backend, const Caller& caller,
                        const v1::FormatTreeRequest& request,
                        ReplyStream<v1::FormatTreeResponse> replies);

}  // namespace heminode::server::operations

#endif  // HEMINODE_SERVER_OPERATIONS_TREES_H_
