#ifndef HEMINODE_SERVER_WEB_PAGE_LIST_QUEUE_H_
#define HEMINODE_SERVER_WEB_PAGE_LIST_QUEUE_H_

#include "absl/status/statusor.h"
#include "heminode/v1/web.pb.h"
#include "server/operations/operation.h"

namespace heminode::server::web {

// The functions of this folder that take a Backend are operations: see operations/operation.h.
absl::StatusOr<v1::ListQueueResponse> ListQueue(operations::Backend& backend, const Caller& caller,
                                                const v1::ListQueueRequest& request);

// Whether CancelJob and DeleteJob would accept the caller.
bool MayChange(const Caller& caller, const v1::Job& job);

}  // namespace heminode::server::web

#endif  // HEMINODE_SERVER_WEB_PAGE_LIST_QUEUE_H_
