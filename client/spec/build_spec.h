#ifndef CLIENT_SPEC_BUILD_SPEC_H_
#define CLIENT_SPEC_BUILD_SPEC_H_

// Builds the spec of a job from the flags. The server applies them to the saved spec of --spec, and
// later fills in the defaults. With an unspecified `kind`, a saved spec keeps its own kind.

#include "absl/status/statusor.h"
#include "client/connection/connection.h"
#include "client/interface/command.h"
#include "heminode/v1/service.pb.h"

namespace heminode::client {

// Without --spec, this also works with a server of version 0.1.
absl::StatusOr<v1::JobSpec> BuildSpec(const Arguments& arguments, Connection& connection,
                                      v1::JobKind kind = v1::JOB_KIND_UNSPECIFIED);

// Also gives the names of the job's tables. It fails if the server is too old to send tables. It
// leaves --bin-width-ms to the histogram, unless the job has a PSTH.
absl::StatusOr<v1::MergeSpecResponse> BuildSpecAndListTables(const Arguments& arguments,
                                                             Connection& connection,
                                                             v1::JobKind kind);

// A reply leaves out trees and waveforms that are too large for it. This puts back those of `sent`.
void RestoreOmittedData(const v1::JobSpec& sent, v1::JobSpec& reply);

}  // namespace heminode::client

#endif  // CLIENT_SPEC_BUILD_SPEC_H_
