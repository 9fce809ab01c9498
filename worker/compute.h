#ifndef HEMINODE_WORKER_COMPUTE_H_
#define HEMINODE_WORKER_COMPUTE_H_

#include <optional>

#include "absl/functional/function_ref.h"
#include "heminode/v1/worker.pb.h"
#include "server/planning/work.h"

namespace heminode::worker {

// Computes one batch of `work`. Several times a second it tells `keep_going` the fraction that is
// done, and gives up with no result if the answer is false.
std::optional<v1::BatchResult> Compute(const server::Work& work, const v1::Batch& batch,
                                       absl::FunctionRef<bool(double)> keep_going);

}  // namespace heminode::worker

#endif  // HEMINODE_WORKER_COMPUTE_H_
