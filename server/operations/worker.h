#ifndef HEMINODE_SERVER_OPERATIONS_WORKER_H_
#define HEMINODE_SERVER_OPERATIONS_WORKER_H_

// The operations that heminode-worker calls. They need the worker role.

#include "absl/status/statusor.h"
#include "heminode/v1/worker.pb.h"
#include "server/operations/operation.h"

namespace heminode::server::operations {

absl::StatusOr<v1::Offload> GetOffload(Backend& backend, const Caller& caller,
                                       const v1::GetOffloadRequest& request);
absl::StatusOr<v1::ExchangeBatchesResponse> ExchangeBatches(
    Backend& backend, const Caller& caller, const v1::ExchangeBatchesRequest& request);

}  // namespace heminode::server::operations

#endif  // HEMINODE_SERVER_OPERATIONS_WORKER_H_
