#ifndef HEMINODE_SERVER_OPERATIONS_REPEATED_REQUEST_H_
#define HEMINODE_SERVER_OPERATIONS_REPEATED_REQUEST_H_

#include "server/store/jobs.h"

namespace heminode::server::operations {

// Whether two jobs' specs differ only in what the server chose for them, such as the default step.
// Those choices change with the engine version, and a request id must still find its job then.
bool DifferOnlyInChoices(const StoredSpecs& stored, const StoredSpecs& repeated);

}  // namespace heminode::server::operations

#endif  // HEMINODE_SERVER_OPERATIONS_REPEATED_REQUEST_H_
