#ifndef CLIENT_JOBS_FOLLOW_H_
#define CLIENT_JOBS_FOLLOW_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "client/connection/connection.h"
#include "client/interface/command.h"
#include "heminode/v1/job.pb.h"

namespace heminode::client {

// --quiet, which leaves only warnings and errors on standard error.
Flag QuietFlag();

absl::Time ToTime(const google::protobuf::Timestamp& time);

bool HasEnded(const v1::Job& job);

// The job includes its spec.
absl::StatusOr<v1::Job> GetJob(Connection& connection, const std::string& id);

// Shows the job's progress and any new warnings until it ends. Returns its final state, with the
// specs of `job`. On Ctrl-C, prints how to reattach to the job, and does not return.
absl::StatusOr<v1::Job> FollowJob(Connection& connection, const Arguments& arguments, v1::Job job);

// For a job that has ended: prints a summary if it succeeded, and returns an error otherwise.
absl::Status ReportEnd(const Arguments& arguments, const v1::Job& job);

// Prints where the job is still running, and how to watch or cancel it.
void PrintHowToReattach(const Connection& connection, const Arguments& arguments,
                        const std::string& id);

}  // namespace heminode::client

#endif  // CLIENT_JOBS_FOLLOW_H_
