#ifndef HEMINODE_SERVER_PARAMETERS_BINDINGS_H_
#define HEMINODE_SERVER_PARAMETERS_BINDINGS_H_

#include "heminode/model/parameters.h"
#include "heminode/v1/spec.pb.h"

namespace heminode::server {

// Copies the point's values to the places that they have in the core's parameters. A parameter that
// the point lacks takes its implied value if it has one, and is otherwise left as it is.
void ApplyPoint(const v1::Point& point, Parameters& parameters);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PARAMETERS_BINDINGS_H_
