#include "client/connection/transport.h"

#include <grpc/grpc.h>
#include <grpcpp/channel.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/security/credentials.h>
#include <pwd.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "client/connection/interrupt.h"
#include "client/connection/resolver.h"
#include "heminode/status_macros.h"

namespace heminode::client {
namespace {

constexpr std::chrono::seconds kConnectTimeout(5);
// A host's addresses are tried this far apart, or closer if that would take over a second in all.
constexpr std::chrono::milliseconds kAttemptDelay(250);
// How soon Ctrl-C is noticed.
constexpr std::chrono::milliseconds kPollInterval(50);

// Metadata must be printable ASCII, so other bytes are written as in a URL.
std::string CallerName() {
  const char* name = std::getenv("HEMINODE_USER");
  if (name == nullptr || *name == '\0') {
    const passwd* account = getpwuid(getuid());
    if (account == nullptr) return absl::StrFormat("uid%d", getuid());
    name = account->pw_name;
  }
  std::string encoded;
  for (const unsigned char c : std::string_view(name)) {
    encoded += absl::ascii_isprint(c) ? std::string(1, c) : absl::StrFormat("%%%02X", c);
  }
  return encoded;
}

// A lab's own server is rarely behind a web proxy, so only the variable grpc_proxy is used.
bool UsesProxy(const std::string& address) {
  return !IsLocalAddress(address) && std::getenv("grpc_proxy") != nullptr;
}

// `target` is `address` itself, or one of the IP addresses that its name stands for.
std::shared_ptr<grpc::Channel> OpenChannel(const std::string& target, const std::string& address,
                                           const Endpoint& endpoint) {
  // grpc_shutdown is never called. Otherwise gRPC would stop its threads when the last channel
  // closes, which delays the exit.
  [[maybe_unused]] static const bool started = (grpc_init(), true);
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, UsesProxy(address));
  // TLS checks the certificate against this: the name that the user gave, not the IP address.
  if (target != address) arguments.SetString(GRPC_ARG_DEFAULT_AUTHORITY, address);
  // Pings detect a connection that broke while the laptop slept.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 20'000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 10'000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetMaxReceiveMessageSize(256 << 20);
  return grpc::CreateCustomChannel(
      target,
      UsesTls(endpoint) ? grpc::SslCredentials({.pem_root_certs = endpoint.certificate})
                        : grpc::InsecureChannelCredentials(),
      arguments);
}

using Channels = std::vector<std::shared_ptr<grpc::Channel>>;

// The most informative of the reasons why `channels` did not connect.
absl::Status MostInformativeError(const Channels& channels) {
  absl::Status best = absl::UnavailableError("it does not answer");
  bool is_any_silent = false;
  std::vector<std::string> causes;
  for (const auto& channel : channels) {
    if (channel->GetState(/*try_to_connect=*/false) != GRPC_CHANNEL_TRANSIENT_FAILURE) {
      is_any_silent = true;
      continue;
    }
    // gRPC reports the cause only through a call, so make one. It fails at once.
    const absl::Status status = CallOnce(channel, Endpoint(), "/grpc.health.v1.Health/Check", "",
                                         [](std::string_view) { return true; });
    causes.emplace_back(status.message());
  }
  if (!is_any_silent) best = absl::UnavailableError(causes.front());
  // These are ordered by how far the connection got, and the last match is used.
  for (const char* sign : {"refused", "reset", "closed", "andshake", "certificate"}) {
    for (const std::string& cause : causes) {
      if (absl::StrContains(cause, sign)) best = absl::UnavailableError(cause);
    }
  }
  return best;
}

// The first of `channels` to connect. Each starts when the earlier ones have failed, or after a
// short delay, as in RFC 8305. gRPC 1.51 would wait for each address to fail before the next.
absl::StatusOr<std::shared_ptr<grpc::Channel>> FirstToConnect(const Channels& channels) {
  const auto start = std::chrono::steady_clock::now();
  const auto attempt_delay = std::min(kAttemptDelay, 4 * kAttemptDelay / std::ssize(channels));
  for (size_t round = 0; !WasInterrupted(); ++round) {
    const auto elapsed = std::chrono::steady_clock::now() - start;
    std::vector<std::pair<grpc::Channel*, grpc_connectivity_state>> pending;
    for (int i = 0; i < std::ssize(channels); ++i) {
      if (!pending.empty() && elapsed < i * attempt_delay) break;
      const grpc_connectivity_state state = channels[i]->GetState(/*try_to_connect=*/true);
      if (state == GRPC_CHANNEL_READY) return channels[i];
      if (state == GRPC_CHANNEL_IDLE || state == GRPC_CHANNEL_CONNECTING) {
        pending.emplace_back(channels[i].get(), state);
      }
    }
    if (pending.empty() || elapsed >= kConnectTimeout) break;
    // A channel may make no progress unless it is waited on, so wait on each in turn.
    const auto [channel, state] = pending[round % pending.size()];
    channel->WaitForStateChange(
        state, std::chrono::system_clock::now() + kPollInterval / std::ssize(pending));
  }
  return MostInformativeError(channels);
}

}  // namespace

bool UsesTls(const Endpoint& endpoint) {
  if (endpoint.no_tls) return false;
  return !endpoint.certificate.empty() ||
         (!endpoint.token.empty() && !IsLocalAddress(endpoint.server));
}

absl::StatusOr<std::shared_ptr<grpc::Channel>> Connect(const std::string& address,
                                                       const Endpoint& endpoint) {
  std::vector<std::string> targets = {address};
  // A proxy looks up the name itself, and this machine may be unable to.
  if (HasHostName(address) && !UsesProxy(address)) {
    HEMINODE_ASSIGN_OR_RETURN(targets, ResolveHostName(address));
  }
  Channels channels;
  channels.reserve(targets.size());
  for (const std::string& target : targets) {
    channels.push_back(OpenChannel(target, address, endpoint));
  }
  return FirstToConnect(channels);
}

absl::Status AwaitConnection(const std::shared_ptr<grpc::Channel>& channel) {
  return FirstToConnect({channel}).status();
}

absl::Status CallOnce(const std::shared_ptr<grpc::Channel>& channel, const Endpoint& endpoint,
                      const std::string& method, const std::string& request,
                      absl::FunctionRef<bool(std::string_view)> on_reply) {
  grpc::CompletionQueue queue;
  grpc::ClientContext context;
  static const std::string caller = CallerName();
  context.AddMetadata("heminode-user", caller);
  if (!endpoint.token.empty()) context.AddMetadata("authorization", "Bearer " + endpoint.token);

  // Waits for the one pending operation, and returns whether it succeeded.
  const auto await_step = [&] {
    void* tag = nullptr;
    bool ok = false;
    do {
      if (WasInterrupted()) context.TryCancel();
    } while (queue.AsyncNext(&tag, &ok, std::chrono::system_clock::now() + kPollInterval) ==
             grpc::CompletionQueue::TIMEOUT);
    return ok;
  };
  const auto call = grpc::GenericStub(channel).PrepareCall(&context, method, &queue);
  call->StartCall(&context);
  if (await_step()) {
    const grpc::Slice slice(request);
    call->WriteLast(grpc::ByteBuffer(&slice, 1), {}, &context);
    await_step();
  }
  for (grpc::ByteBuffer buffer; call->Read(&buffer, &context), await_step();) {
    grpc::Slice reply;
    if (!buffer.DumpToSingleSlice(&reply).ok() ||
        !on_reply({reinterpret_cast<const char*>(reply.begin()), reply.size()})) {
      context.TryCancel();
      break;
    }
  }
  grpc::Status status;
  call->Finish(&status, &context);
  await_step();
  return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
}

}  // namespace heminode::client
