#ifndef CLIENT_SPEC_SPEC_FLAGS_H_
#define CLIENT_SPEC_SPEC_FLAGS_H_

#include <set>
#include <vector>

#include "client/interface/command.h"
#include "heminode/v1/options.pb.h"
#include "heminode/v1/spec.pb.h"

namespace heminode::client {

// The scopes of the parameters that a kind of job uses, from its `(uses)` option. For the
// unspecified kind, it gives those that any kind uses.
std::set<v1::Scope> ScopesOf(v1::JobKind kind);

// Whether --bin-width-ms is a parameter of this kind of job. For the others, it is an option of the
// table "histogram".
bool HasPsth(v1::JobKind kind);

// The flags that make up a JobSpec, except for its kind. Help shows only the flags in `scopes`, and
// those of TraceOptions if `show_trace_options` is set. The other flags are still accepted, so that
// the server can explain why they do not apply.
std::vector<Flag> SpecFlags(const std::set<v1::Scope>& scopes, bool show_trace_options = false);

}  // namespace heminode::client

#endif  // CLIENT_SPEC_SPEC_FLAGS_H_
