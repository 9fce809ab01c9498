#ifndef HEMINODE_SERVER_OPERATIONS_ADMIN_H_
#define HEMINODE_SERVER_OPERATIONS_ADMIN_H_

// The operations that manage members and stored data. They need the admin role.

#include "absl/status/statusor.h"
#include "heminode/v1/admin.pb.h"
#include "server/operations/operation.h"

namespace heminode::server::operations {

absl::StatusOr<v1::AddMemberResponse> AddMember(Backend& backend, const Caller& caller,
                                                const v1::AddMemberRequest& request);
absl::StatusOr<v1::ListMembersResponse> ListMembers(Backend& backend, const Caller& caller,
                                                    const v1::ListMembersRequest& request);
absl::StatusOr<v1::RevokeMemberResponse> RevokeMember(Backend& backend, const Caller& caller,
                                                      const v1::RevokeMemberRequest& request);
absl::Status StreamBackup(Backend& backend, const Caller& caller,
                          const v1::StreamBackupRequest& request,
                          ReplyStream<v1::BackupChunk> replies);
absl::StatusOr<v1::DeleteOldJobsResponse> DeleteOldJobs(Backend& backend, const Caller& caller,
                                                        const v1::DeleteOldJobsRequest& request);
absl::StatusOr<v1::PruneCacheResponse> PruneCache(Backend& backend, const Caller& caller,
                                                  const v1::PruneCacheRequest& request);

}  // namespace heminode::server::operations

#endif  // HEMINODE_SERVER_OPERATIONS_ADMIN_H_
