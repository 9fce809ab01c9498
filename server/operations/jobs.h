#ifndef HEMINODE_SERVER_OPERATIONS_JOBS_H_
#define HEMINODE_SERVER_OPERATIONS_JOBS_H_

// The operations that submit, inspect and end jobs. They need the member role.

#include "absl/status/statusor.h"
#include "heminode/v1/service.pb.h"
#include "server/operations/operation.h"

namespace heminode::server::operations {

absl::StatusOr<v1::Job> SubmitJob(Backend& backend, const Caller& caller,
                                  const v1::SubmitJobRequest& request);
absl::StatusOr<v1::Estimate> EstimateJob(Backend& backend, const Caller& caller,
                                         const v1::EstimateJobRequest& request);
absl::StatusOr<v1::Job> GetJob(Backend& backend, const Caller& caller,
                               const v1::GetJobRequest& request);
absl::StatusOr<v1::ListJobsResponse> ListJobs(Backend& backend, const Caller& caller,
                                              const v1::ListJobsRequest& request);
// Also ends if the caller's token is revoked. RESOURCE_EXHAUSTED if there are too many watchers.
absl::Status WatchJob(Backend& backend, const Caller& caller, const v1::WatchJobRequest& request,
                      ReplyStream<v1::Job> replies);
// Only the job's owner or an admin may call these two.
absl::StatusOr<v1::Job> CancelJob(Backend& backend, const Caller& caller,
                                  const v1::CancelJobRequest& request);
absl::StatusOr<v1::DeleteJobResponse> DeleteJob(Backend& backend, const Caller& caller,
                                                const v1::DeleteJobRequest& request);

}  // namespace heminode::server::operations

#endif  // HEMINODE_SERVER_OPERATIONS_JOBS_H_
