#ifndef HEMINODE_SERVER_PLANNING_FINGERPRINT_H_
#define HEMINODE_SERVER_PLANNING_FINGERPRINT_H_

#include <string>

#include "absl/status/statusor.h"
#include "heminode/v1/spec.pb.h"

namespace heminode::server {

// The bits of a few milliseconds' simulation, by both methods. Two programs of one engine version
// disagree on them if their CPUs or their builds round differently. For a job with a
// stimulus, it also has samples of noise, which depend on the version of the FFT library.
absl::StatusOr<std::string> EngineFingerprint(const v1::JobSpec& spec);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PLANNING_FINGERPRINT_H_
