#ifndef HEMINODE_SERVER_RPC_JOBS_H_
#define HEMINODE_SERVER_RPC_JOBS_H_

// The calls about jobs, and the server's status. service.proto describes them.

#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "heminode/v1/service.pb.h"
#include "server/access/caller.h"
#include "server/queue/queue.h"
#include "server/results/sink.h"
#include "server/store/store.h"

namespace heminode::server {

// What the calls work on.
struct Backend {
  Store& store;
  Queue& queue;
  absl::Time start_time;
};

// The Queue::Replan for the specs that SubmitJob stores.
absl::StatusOr<JobPlan> ReplanJob(std::string_view spec);

absl::StatusOr<v1::Job> SubmitJob(const Backend& backend, const Caller& caller,
                                  const v1::SubmitJobRequest& request);
absl::StatusOr<v1::Job> GetJob(const Backend& backend, const v1::GetJobRequest& request);
absl::StatusOr<v1::ListJobsResponse> ListJobs(const Backend& backend,
                                              const v1::ListJobsRequest& request);
// `next_pause` says how long to wait for the job's end before the next update, or else ends the
// stream with its error.
absl::Status WatchJob(const Backend& backend, const v1::WatchJobRequest& request,
                      Sink<v1::Job> sink,
                      absl::FunctionRef<absl::StatusOr<absl::Duration>()> next_pause);
absl::StatusOr<v1::Job> CancelJob(const Backend& backend, const Caller& caller,
                                  const v1::CancelJobRequest& request);
absl::StatusOr<v1::DeleteJobResponse> DeleteJob(const Backend& backend, const Caller& caller,
                                                const v1::DeleteJobRequest& request);

absl::StatusOr<v1::ServerStatus> GetServerStatus(const Backend& backend, const Caller& caller);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_RPC_JOBS_H_
