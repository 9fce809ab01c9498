#include "client/connection/unreachable.h"

#include <optional>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/connection/transport.h"
#include "client/output/text.h"

namespace heminode::client {
namespace {

// Explains a failure after something answered at the address. Returns nothing for other failures.
std::optional<std::string> ExplainHandshakeFailure(const std::string& message,
                                                   const Endpoint& endpoint) {
  if (absl::StrContains(message, "is not in peer certificate")) {
    return "its certificate was not made for that name";
  }
  if (!absl::StrContains(message, "Socket closed") &&
      !absl::StrContains(message, "Connection reset") && !absl::StrContains(message, "andshake")) {
    return std::nullopt;
  }
  if (!UsesTls(endpoint)) {
    return "it closed the connection. If it uses TLS, give --certificate or run `heminode login`";
  }
  return endpoint.certificate.empty()
             ? "TLS failed. Give its certificate with --certificate, or run `heminode login`. If "
               "that worked before, its certificate may have expired"
             : "TLS failed. Either it has another certificate, or that has expired, or it does not "
               "use TLS";
}

// The cause, without the text that gRPC puts around it.
std::string PlainCause(const std::string& message) {
  if (absl::StrContains(message, "Connection refused") ||
      absl::StrContains(message, "No such file")) {
    return "nothing is listening there";
  }
  if (absl::StrContains(message, "DNS resolution failed")) return "no host has that name";
  const size_t last = message.rfind(": ");
  return last == std::string::npos ? message : message.substr(last + 2);
}

std::string HowToReach(const std::string& cause, const Endpoint& endpoint) {
  constexpr const char* kStartService =
      "`sudo systemctl start heminode` or `docker compose up -d`.";
  const bool is_down = cause == "nothing is listening there";
  if (!IsLocalAddress(endpoint.server)) {
    return is_down
               ? absl::StrCat("Check the port, or ask its admin to start it with ", kStartService)
               : "Check the address and your network or VPN, then try `heminode status "
                 "--server " +
                     ShellWord(endpoint.server) + "`.";
  }
  if (!is_down) return "Check the port, and that heminode-server is running.";
  if (UsesTls(endpoint)) return absl::StrCat("Start it with ", kStartService);
  return absl::StrCat("Start it with `heminode-server --listen ", ShellWord(endpoint.server), "`.");
}

}  // namespace

std::string ExplainUnreachable(const absl::Status& status, const Endpoint& endpoint) {
  const std::string message(status.message());
  if (endpoint.server.empty())
    return PlainCause(message) + ". See server.log in its data directory.";
  if (const auto fault = ExplainHandshakeFailure(message, endpoint)) return *fault;
  const std::string cause = PlainCause(message);
  return absl::StrCat(cause, ". ", HowToReach(cause, endpoint),
                      endpoint.private_server_advice.empty() ? "" : " ",
                      endpoint.private_server_advice);
}

}  // namespace heminode::client
