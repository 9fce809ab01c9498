#ifndef HEMINODE_SERVER_OPERATIONS_FIT_H_
#define HEMINODE_SERVER_OPERATIONS_FIT_H_

// The operations that fit an ensemble. They need the member role.

#include "absl/status/statusor.h"
#include "heminode/v1/service.pb.h"
#include "server/operations/operation.h"

namespace heminode::server::operations {

absl::StatusOr<v1::FitEnsembleResponse> FitEnsemble(Backend& backend, const Caller& caller,
                                                    const v1::FitEnsembleRequest& request);

}  // namespace heminode::server::operations

#endif  // HEMINODE_SERVER_OPERATIONS_FIT_H_
