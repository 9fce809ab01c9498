#ifndef HEMINODE_SERVER_OPERATIONS_SERVER_STATUS_H_
#define HEMINODE_SERVER_OPERATIONS_SERVER_STATUS_H_

// The operation that describes the server itself.

#include "absl/status/statusor.h"
#include "heminode/v1/service.pb.h"
#include "server/operations/operation.h"

namespace heminode::server::operations {

// Every role may call this, because `heminode login` uses it to learn whose token it was given.
absl::StatusOr<v1::ServerStatus> GetServerStatus(Backend& backend, const Caller& caller,
                                                 const v1::GetServerStatusRequest& request);

// Not an operation: the status without its user and its warnings, for the metrics endpoint.
absl::StatusOr<v1::ServerStatus> ReadServerFigures(const Backend& backend);

}  // namespace heminode::server::operations

#endif  // HEMINODE_SERVER_OPERATIONS_SERVER_STATUS_H_
