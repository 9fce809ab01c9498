#ifndef CLIENT_CONNECTION_CONNECTION_H_
#define CLIENT_CONNECTION_CONNECTION_H_

#include <memory>
#include <string>
#include <utility>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "client/connection/endpoint.h"
#include "client/interface/command.h"

namespace google::protobuf {
class Message;
}
namespace grpc {
class Channel;
}

namespace heminode::client {

// What a call does if the connection to the server is lost.
enum class OnLoss {
  // Calls again, and passes on only the replies that are new. Fails if the earlier ones differ.
  kResume,
  // Calls again, and passes on every reply. This suits a stream that reports the current state. The
  // request is sent as it is at that time, so `on_reply` can update it to say where to continue.
  kRestart,
  // Fails if the request may have reached the server. This suits a call that must not be repeated.
  kFail,
};

// UNIMPLEMENTED, with a message that names the version that the server needs for `feature`.
absl::Status ServerTooOldError(const std::string& feature);

// For a stream that cannot continue after a lost connection, because its content has changed.
absl::Status ResultsChangedError();

// Calls any RPC of any service. The type of the request selects the RPC, because each RPC has its
// own request type:
//
//   absl::StatusOr<v1::Job> job = connection.Call<v1::Job>(get_job_request);
//
// If the server has never answered, a call fails within seconds. Otherwise it retries for
// `Endpoint::retry_for_s`. The private server is started whenever it is not running.
class Connection {
 public:
  explicit Connection(Endpoint endpoint) : endpoint_(std::move(endpoint)) {}

  // Uses the endpoint that the user chose. Nothing is sent until the first call.
  static absl::StatusOr<Connection> Open(const Arguments& arguments);

  template <typename Reply>
  absl::StatusOr<Reply> Call(const google::protobuf::Message& request,
                             OnLoss on_loss = OnLoss::kRestart) {
    Reply reply;
    absl::Status status = Exchange(request, reply, [] { return absl::OkStatus(); }, on_loss);
    if (!status.ok()) return status;
    return reply;
  }

  // An error from `on_reply` ends the call, and is returned. It may make calls of its own.
  template <typename Reply>
  absl::Status Stream(const google::protobuf::Message& request,
                      absl::FunctionRef<absl::Status(const Reply&)> on_reply,
                      OnLoss on_loss = OnLoss::kResume) {
    Reply reply;
    return Exchange(request, reply, [&] { return on_reply(reply); }, on_loss);
  }

  const Endpoint& endpoint() const { return endpoint_; }
  bool is_private() const { return endpoint_.server.empty(); }

 private:
  absl::Status Exchange(const google::protobuf::Message& request, google::protobuf::Message& reply,
                        absl::FunctionRef<absl::Status()> on_reply, OnLoss on_loss);

  Endpoint endpoint_;
  std::shared_ptr<grpc::Channel> channel_;
  bool has_answered_ = false;
};

}  // namespace heminode::client

#endif  // CLIENT_CONNECTION_CONNECTION_H_
