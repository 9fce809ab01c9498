#ifndef HEMINODE_SERVER_KINDS_FIRING_SUMMARY_H_
#define HEMINODE_SERVER_KINDS_FIRING_SUMMARY_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "heminode/statistics/summary.h"
#include "heminode/v1/result.pb.h"
#include "server/tables/job_results.h"

namespace heminode::server {

// The statistics of the trees at one point of a job whose outcomes are firing outcomes. Trees with
// a lesion are left out.
absl::StatusOr<v1::Summary> Summarise(JobResults& job, int64_t point);
// The same for a collection, with its trees taken as a random sample from a population.
absl::StatusOr<Summary> SummarisePopulation(JobResults& job, int64_t point);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_KINDS_FIRING_SUMMARY_H_
