#ifndef CLIENT_SPEC_BUILD_SPEC_H_
#define CLIENT_SPEC_BUILD_SPEC_H_

#include "absl/status/statusor.h"
#include "client/connection/connection.h"
#include "client/interface/command.h"
#include "heminode/v1/spec.pb.h"

namespace heminode::client {

// The spec that the flags of `SpecFlags` describe. Only their syntax is checked here. The server is
// called to read a tree file, and to compare its engine version with that of a file of results.
// With an unspecified kind, a spec from a file keeps its own.
absl::StatusOr<v1::JobSpec> BuildSpec(const Arguments& arguments, Connection& connection,
                                      v1::JobKind kind = v1::JOB_KIND_UNSPECIFIED);

}  // namespace heminode::client

#endif  // CLIENT_SPEC_BUILD_SPEC_H_
