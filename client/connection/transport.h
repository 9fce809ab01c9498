#ifndef CLIENT_CONNECTION_TRANSPORT_H_
#define CLIENT_CONNECTION_TRANSPORT_H_

// The client's only use of gRPC: opening a channel, and making one attempt at a call.

#include <memory>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "client/connection/endpoint.h"

namespace grpc {
class Channel;
}

namespace heminode::client {

bool UsesTls(const Endpoint& endpoint);

// A channel that is connected to `address`, or UNAVAILABLE with the cause after a few seconds at
// most. It shares no state with earlier channels, so it does not inherit their reconnection delay.
absl::StatusOr<std::shared_ptr<grpc::Channel>> Connect(const std::string& address,
                                                       const Endpoint& endpoint);

// Connects a channel again if its connection has closed. It fails as `Connect` does.
absl::Status AwaitConnection(const std::shared_ptr<grpc::Channel>& channel);

// Sends one serialised request to `method`, as "/package.Service/Name", and passes each reply to
// `on_reply` until that returns false. Ctrl-C cancels it.
absl::Status CallOnce(const std::shared_ptr<grpc::Channel>& channel, const Endpoint& endpoint,
                      const std::string& method, const std::string& request,
                      absl::FunctionRef<bool(std::string_view)> on_reply);

}  // namespace heminode::client

#endif  // CLIENT_CONNECTION_TRANSPORT_H_
