#ifndef CLIENT_SPEC_STIMULUS_H_
#define CLIENT_SPEC_STIMULUS_H_

#include "absl/status/status.h"
#include "client/connection/connection.h"
#include "client/interface/command.h"
#include "heminode/v1/spec.pb.h"

namespace heminode::client {

// Sets the spec's stimulus from --stimulus, --stimulus-file and --leaf-gains. The server reads the
// file, and standard error says how it did.
absl::Status SetStimulus(const Arguments& arguments, Connection& connection, v1::JobSpec& spec);

}  // namespace heminode::client

#endif  // CLIENT_SPEC_STIMULUS_H_
