#ifndef HEMINODE_SERVER_RESULTS_SHARED_COST_H_
#define HEMINODE_SERVER_RESULTS_SHARED_COST_H_

#include "server/planning/plan.h"

namespace heminode::server {

// The job's expected core time when its units share vectors, divided by that when they do not.
double SharedCostFactor(const Plan& plan);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_RESULTS_SHARED_COST_H_
