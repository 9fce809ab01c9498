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

// Enough to ride over a restart, and short enough to wait for an error.
constexpr double kFirstContactS = 2;

absl::StatusOr<const google::protobuf::MethodDescriptor*> MethodTaking(
    const google::protobuf::Descriptor& request) {
  for (int s = 0; s < request.file()->service_count(); ++s) {
    const google::protobuf::ServiceDescriptor& service = *request.file()->service(s);
    for (int m = 0; m < service.method_count(); ++m) {
      if (service.method(m)->input_type() == &request) return service.method(m);
    }
  }
  return absl::InternalError("no RPC takes a " + request.full_name());
}

// Tells the new replies of a stream from those that it repeats when it is made again.
class Replay {
 public:
  void Restart() { seen_ = {}; }

  absl::StatusOr<bool> IsNew(std::string_view reply) {
    seen_ = {seen_.count + 1, absl::HashOf(seen_.digest, reply)};
    if (seen_.count == passed_.count && seen_.digest != passed_.digest) return Changed();
    if (seen_.count <= passed_.count) return false;
    passed_ = seen_;
    return true;
  }

  absl::Status AtEnd() const { return seen_.count < passed_.count ? Changed() : absl::OkStatus(); }

 private:
  struct Replies {
    int64_t count = 0;
    size_t digest = 0;
  };

  static absl::Status Changed() {
    return absl::AbortedError("the results changed while the server was away; ask for them again");
  }

  Replies seen_;
  Replies passed_;
};

absl::Status WithAdvice(const absl::Status& status) {
  if (absl::IsUnimplemented(status)) {
    return absl::UnimplementedError("the server does not offer this; it may be an older version");
  }
  if (absl::IsUnauthenticated(status) && !absl::StrContains(status.message(), "login")) {
    return absl::UnauthenticatedError(
        absl::StrCat(status.message(), "\nRun `heminode login`, or set HEMINODE_TOKEN."));
  }
  return status;
}

// The time since the server was last heard from, which leaves out a laptop's sleep.
class Outage {
 public:
  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

  // Short at first, since most outages are restarts.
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

absl::StatusOr<Connection> Connection::Open(const Arguments& arguments) {
  HEMINODE_ASSIGN_OR_RETURN(Endpoint endpoint, ChooseEndpoint(arguments));
  return Connection(std::move(endpoint));
}

absl::Status Connection::Exchange(const google::protobuf::Message& request,
                                  google::protobuf::Message& reply,
                                  absl::FunctionRef<absl::Status()> on_reply, OnLoss on_loss) {
  HEMINODE_ASSIGN_OR_RETURN(const auto* method, MethodTaking(*request.GetDescriptor()));
  const std::string path = absl::StrCat("/", method->service()->full_name(), "/", method->name());
  const std::string bytes = request.SerializeAsString();
  const std::string server =
      is_private() ? "the private server" : "the server at " + endpoint_.server;
  std::optional<Outage> outage;
  bool has_told = false;
  Replay replay;

  const auto receive = [&](std::string_view data) -> absl::Status {
    has_answered_ = true;
    endpoint_.private_server_advice.clear();  // The user's jobs are on this server.
    if (on_loss == OnLoss::kResume) {
      HEMINODE_ASSIGN_OR_RETURN(const bool is_new, replay.IsNew(data));
      if (!is_new) return absl::OkStatus();
    }
    outage.reset();
    if (std::exchange(has_told, false)) Tell("Reconnected.");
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
    absl::Status taken;
    replay.Restart();
    if (was_connected) {
      const std::shared_ptr<grpc::Channel> channel = channel_;  // `on_reply` may replace it.
      status = CallOnce(channel, endpoint_, path, bytes, [&](auto data) {
        taken = receive(data);
        return taken.ok();
      });
    }
    HEMINODE_RETURN_IF_ERROR(taken);
    if (status.ok()) return replay.AtEnd();
    if (WasInterrupted()) break;
    // A server that is shutting down cancels the calls that it still has.
    if (!absl::IsUnavailable(status) && !absl::IsCancelled(status)) return WithAdvice(status);

    channel_ = nullptr;
    if (was_connected && on_loss == OnLoss::kFail) {
      return absl::UnavailableError(
          absl::StrCat("lost ", server, ", which may or may not have done what was asked"));
    }
    has_answered_ |= was_connected;
    if (!outage) outage = was_connected ? Outage() : this_try;
    if (outage->seconds() >= (has_answered_ ? endpoint_.retry_for_s : kFirstContactS)) {
      return absl::UnavailableError(
          absl::StrCat("cannot reach ", server, ": ", ExplainUnreachable(status, endpoint_)));
    }
    // A private server that had left for want of work is no news.
    if (has_answered_ && (!is_private() || outage->seconds() > 1) &&
        !std::exchange(has_told, true)) {
      Tell(absl::StrCat("Lost ", server, "; trying to reconnect for ",
                        SpokenDuration(endpoint_.retry_for_s), "."));
    }
    outage->Pause();
  }
  return absl::CancelledError("interrupted");
}

}  // namespace heminode::client
