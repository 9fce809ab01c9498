#include "client/connection/connection.h"

#include <google/protobuf/descriptor.h>
#include <google/protobuf/message.h>

#include <algorithm>
#include <chrono>
#include <optional>
#include <thread>

#include "absl/hash/hash.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/connection/interrupt.h"
#include "client/connection/private_server.h"
#include "client/connection/transport.h"
#include "client/connection/unreachable.h"
#include "client/output/console.h"
#include "client/output/text.h"
#include "heminode/status_macros.h"

namespace heminode::client {
namespace {

// The first version of the server that has every RPC of the API.
constexpr const char* kNeededServerVersion = "0.2.0";

// How long to try a server that has never answered: long enough for it to restart, but short enough
// that a user will wait for the error.
constexpr double kFirstContactS = 2;

absl::StatusOr<const google::protobuf::MethodDescriptor*> MethodTaking(
    const google::protobuf::Descriptor& request) {
  for (int s = 0; s < request.file()->service_count(); ++s) {
    const google::protobuf::ServiceDescriptor& service = *request.file()->service(s);
    for (int m = 0; m < service.method_count(); ++m) {
      if (service.method(m)->input_type() == &request) return service.method(m);
    }
  }
  return absl::InternalError(absl::StrCat("no RPC takes a ", request.full_name()));
}

// When a stream is restarted, it repeats its earlier replies. This class recognises the repeats,
// and checks that they are unchanged.
class ReplayFilter {
 public:
  void Restart() { seen_ = {}; }

  absl::StatusOr<bool> IsNew(std::string_view reply) {
    seen_ = {seen_.count + 1, absl::HashOf(seen_.digest, reply)};
    if (seen_.count == delivered_.count && seen_.digest != delivered_.digest)
      return ResultsChangedError();
    if (seen_.count <= delivered_.count) return false;
    delivered_ = seen_;
    return true;
  }

  absl::Status AtEnd() const {
    return seen_.count < delivered_.count ? ResultsChangedError() : absl::OkStatus();
  }

 private:
  struct Replies {
    int64_t count = 0;
    size_t digest = 0;
  };

  Replies seen_;
  Replies delivered_;
};

absl::Status WithAdvice(const absl::Status& status) {
  if (absl::IsUnimplemented(status)) return ServerTooOldError("this command");
  if (absl::IsUnauthenticated(status) && !absl::StrContains(status.message(), "login")) {
    return absl::UnauthenticatedError(
        absl::StrCat(status.message(), "\nRun `heminode login`, or set HEMINODE_TOKEN."));
  }
  return status;
}

// Measures the time since the server last answered. Time during which the computer sleeps is not
// counted.
class Outage {
 public:
  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

  // Waits before the next attempt. The first pauses are short, because most outages are restarts.
  void Pause() const {
    const double end_s = seconds() + std::clamp(seconds() / 4, 0.02, 2.0);
    while (seconds() < end_s && !WasInterrupted()) {
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace

absl::Status ServerTooOldError(const std::string& feature) {
  return absl::UnimplementedError(absl::StrCat("the server is too old for ", feature,
                                               "; ask its admin to upgrade it to version ",
                                               kNeededServerVersion, " or later"));
}

absl::Status ResultsChangedError() {
  return absl::AbortedError(
      "the results changed while the connection was lost; run the command again");
}

absl::StatusOr<Connection> Connection::Open(const Arguments& arguments) {
  HEMINODE_ASSIGN_OR_RETURN(Endpoint endpoint, ChooseEndpoint(arguments));
  return Connection(std::move(endpoint));
}

absl::Status Connection::Exchange(const google::protobuf::Message& request,
                                  google::protobuf::Message& reply,
                                  absl::FunctionRef<absl::Status()> on_reply, OnLoss on_loss) {
  HEMINODE_ASSIGN_OR_RETURN(const auto* method, MethodTaking(*request.GetDescriptor()));
  const std::string path = absl::StrCat("/", method->service()->full_name(), "/", method->name());
  const std::string server =
      is_private() ? "the private server" : "the server at " + endpoint_.server;
  std::optional<Outage> outage;
  bool has_reported_loss = false;
  ReplayFilter replay;

  const auto receive = [&](std::string_view data) -> absl::Status {
    has_answered_ = true;
    endpoint_.private_server_advice.clear();  // The user's jobs are on this server.
    if (on_loss == OnLoss::kResume) {
      HEMINODE_ASSIGN_OR_RETURN(const bool is_new, replay.IsNew(data));
      if (!is_new) return absl::OkStatus();
    }
    outage.reset();
    if (std::exchange(has_reported_loss, false)) Tell("Reconnected.");
    if (!reply.ParseFromArray(data.data(), data.size())) {
      return absl::InternalError(server + " sent a reply that cannot be read");
    }
    return on_reply();
  };

  while (!WasInterrupted()) {
    std::string address = endpoint_.server;
    if (channel_ == nullptr && is_private()) {
      HEMINODE_ASSIGN_OR_RETURN(address, ReachPrivateServer(endpoint_.data_dir));
    }
    const Outage this_try;
    absl::Status status;
    if (channel_ != nullptr) {
      status = AwaitConnection(channel_);
    } else {
      const auto opened = Connect(address, endpoint_);
      status = opened.status();
      channel_ = opened.value_or(nullptr);
    }
    const bool was_connected = status.ok();
    absl::Status receive_status;
    replay.Restart();
    if (was_connected) {
      const std::shared_ptr<grpc::Channel> channel = channel_;  // `on_reply` may replace it.
      status = CallOnce(channel, endpoint_, path, request.SerializeAsString(), [&](auto data) {
        receive_status = receive(data);
        return receive_status.ok();
      });
    }
    HEMINODE_RETURN_IF_ERROR(receive_status);
    if (status.ok()) return replay.AtEnd();
    if (WasInterrupted()) break;
    // A server that is shutting down cancels the calls that it still has.
    if (!absl::IsUnavailable(status) && !absl::IsCancelled(status)) return WithAdvice(status);

    channel_ = nullptr;
    if (was_connected && on_loss == OnLoss::kFail) {
      return absl::UnavailableError(
          absl::StrCat("lost ", server, ", which may or may not have carried out the request"));
    }
    has_answered_ |= was_connected;
    if (!outage) outage = was_connected ? Outage() : this_try;
    if (outage->seconds() >= (has_answered_ ? endpoint_.retry_for_s : kFirstContactS)) {
      return absl::UnavailableError(
          absl::StrCat("cannot reach ", server, ": ", ExplainUnreachable(status, endpoint_)));
    }
    // A private server exits when it is idle, so a short outage of one is not reported.
    if (has_answered_ && (!is_private() || outage->seconds() > 1) &&
        !std::exchange(has_reported_loss, true)) {
      Tell(absl::StrCat("Lost ", server, "; trying to reconnect for ",
                        FormatDuration(endpoint_.retry_for_s), "."));
    }
    outage->Pause();
  }
  return absl::CancelledError("interrupted");
}

}  // namespace heminode::client
