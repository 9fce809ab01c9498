#ifndef HEMINODE_SERVER_RESULTS_ESTIMATE_H_
#define HEMINODE_SERVER_RESULTS_ESTIMATE_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "heminode/v1/service.pb.h"
#include "server/planning/plan.h"
#include "server/store/store.h"

namespace heminode::server {

// What the cache leaves of a job.
struct Remainder {
  int64_t cached_units = 0;
  double core_s = 0;
  double longest_batch_s = 0;
  bool sampled = false;  // Whether these come from some of the units only.
};

// Looks at no more than `max_units` of the job's units.
absl::StatusOr<Remainder> EstimateRemainder(const Store& store, const Plan& plan, bool recompute,
                                            int64_t max_units);

absl::StatusOr<v1::Estimate> EstimateJob(const Store& store, int threads,
                                         const v1::EstimateJobRequest& request);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_RESULTS_ESTIMATE_H_
