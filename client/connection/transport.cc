#include "client/connection/transport.h"

#include <grpc/grpc.h>
#include <grpcpp/channel.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/security/credentials.h>
#include <pwd.h>
#include <unistd.h>

#include <chrono>
#include <cstdlib>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "client/connection/interrupt.h"

namespace heminode::client {
namespace {

constexpr std::chrono::seconds kConnectTimeout(5);
// How soon Ctrl-C is noticed.
constexpr std::chrono::milliseconds kWaitSlice(50);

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

}  // namespace

bool UsesTls(const Endpoint& endpoint) {
  if (endpoint.no_tls) return false;
  return !endpoint.certificate.empty() ||
         (!endpoint.token.empty() && !IsLocalAddress(endpoint.server));
}

std::shared_ptr<grpc::Channel> OpenChannel(const std::string& address, const Endpoint& endpoint) {
  // Never undone, since stopping gRPC's threads with the last channel would delay the exit.
  [[maybe_unused]] static const bool started = (grpc_init(), true);
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  // A web proxy is seldom the way to a lab's own server, so only grpc_proxy is obeyed.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY,
                   !IsLocalAddress(address) && std::getenv("grpc_proxy") != nullptr);
  // Pings find a connection that died while the laptop slept.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 20'000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 10'000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetMaxReceiveMessageSize(256 << 20);
  return grpc::CreateCustomChannel(
      address,
      UsesTls(endpoint) ? grpc::SslCredentials({.pem_root_certs = endpoint.certificate})
                        : grpc::InsecureChannelCredentials(),
      arguments);
}

bool AwaitConnection(grpc::Channel& channel) {
  const auto deadline = std::chrono::steady_clock::now() + kConnectTimeout;
  while (std::chrono::steady_clock::now() < deadline && !WasInterrupted()) {
    const grpc_connectivity_state state = channel.GetState(/*try_to_connect=*/true);
    if (state != GRPC_CHANNEL_IDLE && state != GRPC_CHANNEL_CONNECTING) {
      return state == GRPC_CHANNEL_READY;
    }
    channel.WaitForStateChange(state, std::chrono::system_clock::now() + kWaitSlice);
  }
  return false;
}

absl::Status CallOnce(const std::shared_ptr<grpc::Channel>& channel, const Endpoint& endpoint,
                      const std::string& method, const std::string& request,
                      absl::FunctionRef<bool(std::string_view)> on_reply) {
  if (channel->GetState(/*try_to_connect=*/false) == GRPC_CHANNEL_CONNECTING) {
    return absl::UnavailableError("it does not answer");
  }
  grpc::CompletionQueue queue;
  grpc::ClientContext context;
  static const std::string caller = CallerName();
  context.AddMetadata("heminode-user", caller);
  if (!endpoint.token.empty()) context.AddMetadata("authorization", "Bearer " + endpoint.token);

  // One step is under way at a time. Returns whether it succeeded.
  const auto await_step = [&] {
    void* tag = nullptr;
    bool ok = false;
    do {
      if (WasInterrupted()) context.TryCancel();
    } while (queue.AsyncNext(&tag, &ok, std::chrono::system_clock::now() + kWaitSlice) ==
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
