#ifndef CLIENT_SPEC_SPEC_FLAGS_H_
#define CLIENT_SPEC_SPEC_FLAGS_H_

#include <vector>

#include "client/interface/command.h"

namespace heminode::client {

// Which of the flags a command has a use for. The others are accepted, so that the server can say
// why they do not apply, but help leaves them out.
enum class SpecUse { kTrees, kThreshold, kFiring, kTrace, kAny };

// The flags that make up a JobSpec, but for its kind.
std::vector<Flag> SpecFlags(SpecUse use);

}  // namespace heminode::client

#endif  // CLIENT_SPEC_SPEC_FLAGS_H_
