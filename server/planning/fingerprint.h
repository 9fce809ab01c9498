#ifndef HEMINODE_SERVER_PLANNING_FINGERPRINT_H_
#define HEMINODE_SERVER_PLANNING_FINGERPRINT_H_

#include <string>

#include "absl/status/statusor.h"

namespace heminode::server {

// The bits of a few milliseconds' simulation, by both methods. Two programs of one engine version
// disagree on them if their CPUs or their builds round differently.
absl::StatusOr<std::string> EngineFingerprint();

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PLANNING_FINGERPRINT_H_
