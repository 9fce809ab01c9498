#ifndef CLIENT_SPEC_SAVED_SPEC_H_
#define CLIENT_SPEC_SAVED_SPEC_H_

// A saved spec has its defaults filled in. These tell them from what its author chose.

#include "client/interface/command.h"
#include "client/spec/names.h"
#include "heminode/v1/spec.pb.h"

namespace heminode::client {

// Whether the parameter has one value, and its help names that value as the default.
bool IsAtDefault(const Parameter& parameter, const v1::JobSpec& spec);

// Clears what the flags or a new `kind` rule out, and the defaults that they would have changed.
void ClearOverridden(const Arguments& arguments, v1::JobKind kind, v1::JobSpec& spec);

}  // namespace heminode::client

#endif  // CLIENT_SPEC_SAVED_SPEC_H_
