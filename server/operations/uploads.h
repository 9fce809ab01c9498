#ifndef HEMINODE_SERVER_OPERATIONS_UPLOADS_H_
#define HEMINODE_SERVER_OPERATIONS_UPLOADS_H_

// The operations that take large specs. They need the member role.

#include "absl/status/statusor.h"
#include "heminode/v1/service.pb.h"
#include "server/operations/operation.h"

namespace heminode::server::operations {

absl::StatusOr<v1::UploadSpecPartResponse> UploadSpecPart(Backend& backend, const Caller& caller,
                                                          const v1::UploadSpecPartRequest& request);

// Gives a request's spec its `uploaded_parts` and its `omitted` data, and clears those two fields.
// Every operation that takes a spec calls it before it looks at the spec.
absl::StatusOr<v1::JobSpec> ExpandSpec(Backend& backend, const Caller& caller, v1::JobSpec spec);

}  // namespace heminode::server::operations

#endif  // HEMINODE_SERVER_OPERATIONS_UPLOADS_H_
