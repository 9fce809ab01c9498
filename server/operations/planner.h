#ifndef HEMINODE_SERVER_OPERATIONS_PLANNER_H_
#define HEMINODE_SERVER_OPERATIONS_PLANNER_H_

// Connects the queue, which knows nothing of specs, with the kinds of job.

#include "server/planning/plan.h"
#include "server/queue/queue.h"
#include "server/store/store.h"

namespace heminode::server::operations {

JobPlan ToJobPlan(const Plan& plan);

// Lets the queue plan the jobs that SubmitJob has stored in `store`.
Planner MakePlanner(const Store& store);

}  // namespace heminode::server::operations

#endif  // HEMINODE_SERVER_OPERATIONS_PLANNER_H_
