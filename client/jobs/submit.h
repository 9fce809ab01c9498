#ifndef CLIENT_JOBS_SUBMIT_H_
#define CLIENT_JOBS_SUBMIT_H_

#include <vector>

#include "absl/status/statusor.h"
#include "client/connection/connection.h"
#include "client/interface/command.h"
#include "heminode/v1/job.pb.h"

namespace heminode::client {

// --label, --priority, --request-id, --recompute, --dry-run and --print-spec.
std::vector<Flag> SubmitFlags();

// Creates exactly one job, even if the request must be sent again, and prints its warnings.
absl::StatusOr<v1::Job> SubmitJob(Connection& connection, const Arguments& arguments,
                                  const v1::JobSpec& spec);

// Whether the user asked only for the job's cost or its spec, which `PreviewJob` prints.
bool WantsPreview(const Arguments& arguments);
absl::Status PreviewJob(Connection& connection, const Arguments& arguments,
                        const v1::JobSpec& spec);

}  // namespace heminode::client

#endif  // CLIENT_JOBS_SUBMIT_H_
