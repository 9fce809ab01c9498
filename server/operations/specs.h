#ifndef HEMINODE_SERVER_OPERATIONS_SPECS_H_
#define HEMINODE_SERVER_OPERATIONS_SPECS_H_

// The operations that help a client to write a spec. They need the member role.

#include "absl/status/statusor.h"
#include "heminode/v1/service.pb.h"
#include "server/operations/operation.h"

namespace heminode::server::operations {

absl::StatusOr<v1::ListParametersResponse> ListParameters(Backend& backend, const Caller& caller,
                                                          const v1::ListParametersRequest& request);
absl::StatusOr<v1::MergeSpecResponse> MergeSpec(Backend& backend, const Caller& caller,
                                                const v1::MergeSpecRequest& request);

}  // namespace heminode::server::operations

#endif  // HEMINODE_SERVER_OPERATIONS_SPECS_H_
