#ifndef HEMINODE_SERVER_OPERATIONS_OMITTED_H_
#define HEMINODE_SERVER_OPERATIONS_OMITTED_H_

// A spec's bulk data is what a reply may omit: the user's own trees, and a waveform.

#include <string>

#include "absl/status/status.h"
#include "heminode/v1/spec.pb.h"
#include "server/store/store.h"

namespace heminode::server::operations {

// If the spec is too large for a reply, replaces as much bulk data with `omitted` as is needed.
// `job_id` is the job that stores the spec, or "".
void Abridge(const std::string& job_id, v1::JobSpec& spec);

// Replaces `omitted` with whichever of the trees and the waveform the spec lacks, from its job.
absl::Status RestoreOmitted(const Store& store, v1::JobSpec& spec);

}  // namespace heminode::server::operations

#endif  // HEMINODE_SERVER_OPERATIONS_OMITTED_H_
