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

// With its spec.
absl::StatusOr<v1::Job> GetJob(Connection& connection, const std::string& id);

// Shows the job's progress, and any warnings that it gains, until it ends. Returns it as it ended,
// with the spec that it came with. On Ctrl-C, says how to come back to it, and does not return.
absl::StatusOr<v1::Job> FollowJob(Connection& connection, const Arguments& arguments, v1::Job job);

// For a job that has ended: says what it did if it succeeded, and is otherwise an error.
absl::Status ReportEnd(const Arguments& arguments, const v1::Job& job);

// Says that the job goes on, where, and how to watch or cancel it.
void TellHowToReturn(const Connection& connection, const Arguments& arguments,
                     const std::string& id);

}  // namespace heminode::client

#endif  // CLIENT_JOBS_FOLLOW_H_
