#ifndef CLIENT_SPEC_CHANGES_H_
#define CLIENT_SPEC_CHANGES_H_

#include "absl/status/statusor.h"
#include "client/connection/connection.h"
#include "client/interface/command.h"
#include "heminode/v1/spec.pb.h"

namespace heminode::client {

// A spec that holds only what the flags of `SpecFlags` set. Only their syntax is checked here. The
// server is called only to read files. For tree files, `saved` may set the coupling.
absl::StatusOr<v1::JobSpec> ChangesFromFlags(const Arguments& arguments, const v1::JobSpec& saved,
                                             Connection& connection);

}  // namespace heminode::client

#endif  // CLIENT_SPEC_CHANGES_H_
