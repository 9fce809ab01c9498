#ifndef HEMINODE_SERVER_OPERATIONS_OMITTED_H_
#define HEMINODE_SERVER_OPERATIONS_OMITTED_H_

// A spec's bulk data is what a reply may omit: the user's own trees.

#include <string>

#include "absl/status/status.h"
#include "heminode/v1/spec.pb.h"
#include "server/store/store.h"

namespace heminode::server::operations {

// Replaces the bulk data with `omitted` if the spec is too large for a reply, and otherwise does
// nothing. `job_id` is the job that stores the spec, or "".
void Abridge(const std::string& job_id, v1::JobSpec& spec);

// Replaces `omitted` with the data of its job, unless the spec has trees of its own.
absl::Status RestoreOmitted(const Store& store, v1::JobSpec& spec);

}  // namespace heminode::server::operations

#endif  // HEMINODE_SERVER_OPERATIONS_OMITTED_H_
