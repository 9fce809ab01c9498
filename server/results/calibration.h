#ifndef HEMINODE_SERVER_RESULTS_CALIBRATION_H_
#define HEMINODE_SERVER_RESULTS_CALIBRATION_H_

#include "server/planning/plan.h"

namespace heminode::server {

// How many times its expected cost this job's work takes on this machine. It times the start of
// some of its units, for about a fifth of a second in all, and keeps none of their results. The
// ratio is remembered, so that two estimates of one job differ only by what was cached in between.
double MeasureCostRatio(const Plan& plan);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_RESULTS_CALIBRATION_H_
