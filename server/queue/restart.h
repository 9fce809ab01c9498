#ifndef HEMINODE_SERVER_QUEUE_RESTART_H_
#define HEMINODE_SERVER_QUEUE_RESTART_H_

// One job never mixes engine versions, so after an upgrade an unfinished job starts again.

#include "absl/status/status.h"
#include "server/queue/queue.h"
#include "server/store/store.h"

namespace heminode::server {

// Makes each unfinished job of another engine version a queued job of this one, with its spec, no
// results, and a warning that says so. It leaves alone a job that cannot be planned, and one that
// has nothing left to compute. Call it before any job runs. If it is interrupted, the next call
// completes its work.
absl::Status RestartJobsOfOtherEngines(Store& store, const Planner& planner);

// Whether the job has computed everything, and only its end is not yet stored.
bool HasOnlyToEnd(const JobRecord& job, const JobPlan& plan);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_QUEUE_RESTART_H_
