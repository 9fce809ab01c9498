#ifndef HEMINODE_SERVER_WORKER_COMPUTE_H_
#define HEMINODE_SERVER_WORKER_COMPUTE_H_

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "heminode/v1/worker.pb.h"
#include "server/work/work.h"

namespace heminode::worker {

// Computes one batch of `work`. Several times a second it tells `keep_going` the fraction that is
// done, and returns CANCELLED if the answer is false. A lack of memory is RESOURCE_EXHAUSTED.
// Any other error is the unit's failure, and is in the result.
absl::StatusOr<v1::BatchResult> Compute(const server::Work& work, const v1::Batch& batch,
                                        absl::FunctionRef<bool(double)> keep_going);

}  // namespace heminode::worker

#endif  // HEMINODE_SERVER_WORKER_COMPUTE_H_
