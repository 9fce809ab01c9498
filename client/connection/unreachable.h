#ifndef CLIENT_CONNECTION_UNREACHABLE_H_
#define CLIENT_CONNECTION_UNREACHABLE_H_

#include <string>

#include "absl/status/status.h"
#include "client/connection/endpoint.h"

namespace heminode::client {

// Why a connection to `endpoint` failed with `status`, in plain words, and what to type next. It is
// one line.
std::string ExplainUnreachable(const absl::Status& status, const Endpoint& endpoint);

}  // namespace heminode::client

#endif  // CLIENT_CONNECTION_UNREACHABLE_H_
