#ifndef CLIENT_CONNECTION_TRANSPORT_H_
#define CLIENT_CONNECTION_TRANSPORT_H_

// All that the client asks of gRPC: a channel, and one try at a call.

#include <memory>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "client/connection/endpoint.h"

namespace grpc {
class Channel;
}

namespace heminode::client {

bool UsesTls(const Endpoint& endpoint);

// A new channel shares nothing with earlier ones, so it inherits no back-off.
std::shared_ptr<grpc::Channel> OpenChannel(const std::string& address, const Endpoint& endpoint);

// Waits a few seconds at most. Once it is false, a call fails at once with the cause.
bool AwaitConnection(grpc::Channel& channel);

// Sends one serialised request to `method`, as "/package.Service/Name", and hands over each reply
// until `on_reply` returns false. Ctrl-C cancels it.
absl::Status CallOnce(const std::shared_ptr<grpc::Channel>& channel, const Endpoint& endpoint,
                      const std::string& method, const std::string& request,
                      absl::FunctionRef<bool(std::string_view)> on_reply);

}  // namespace heminode::client

#endif  // CLIENT_CONNECTION_TRANSPORT_H_
