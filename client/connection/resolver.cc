#include "client/connection/resolver.h"

#include <arpa/inet.h>
#include <netdb.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <future>
#include <thread>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "client/connection/interrupt.h"

namespace heminode::client {
namespace {

// The system waits 5 s for a name server that does not answer, before it asks the next one.
constexpr std::chrono::seconds kLookUpTimeout(8);

absl::StatusOr<std::vector<std::string>> LookUpTargets(const std::string& address) {
  const size_t colon = address.rfind(':');
  const std::string port = address.substr(colon);
  const addrinfo hints = {.ai_socktype = SOCK_STREAM};
  addrinfo* places = nullptr;
  if (const int error = getaddrinfo(address.substr(0, colon).c_str(), nullptr, &hints, &places)) {
    return absl::UnavailableError(error == EAI_NONAME || error == EAI_NODATA
                                      ? "no host has that name"
                                      : "its name cannot be looked up");
  }
  std::vector<std::string> targets;
  for (const addrinfo* place = places; place != nullptr; place = place->ai_next) {
    std::array<char, NI_MAXHOST> number = {};
    getnameinfo(place->ai_addr, place->ai_addrlen, number.data(), number.size(), nullptr, 0,
                NI_NUMERICHOST);
    // A target is a URI, so the % before a link-local address's interface is escaped.
    std::string target =
        place->ai_family == AF_INET6
            ? absl::StrCat("ipv6:[", absl::StrReplaceAll(number.data(), {{"%", "%25"}}), "]", port)
            : absl::StrCat("ipv4:", number.data(), port);
    if (std::ranges::count(targets, target) == 0) targets.push_back(std::move(target));
  }
  freeaddrinfo(places);
  return targets;
}

}  // namespace

bool HasHostName(const std::string& address) {
  const size_t colon = address.find(':');
  in_addr number = {};
  return colon != std::string::npos && colon == address.rfind(':') &&
         !address.starts_with("unix:") && !address.starts_with("unix-abstract:") &&
         inet_pton(AF_INET, address.substr(0, colon).c_str(), &number) != 1;
}

absl::StatusOr<std::vector<std::string>> ResolveHostName(const std::string& address) {
  // getaddrinfo cannot be cancelled, so it runs on a thread that can be abandoned.
  std::packaged_task look_up([address] { return LookUpTargets(address); });
  auto targets = look_up.get_future();
  std::thread(std::move(look_up)).detach();
  const auto deadline = std::chrono::steady_clock::now() + kLookUpTimeout;
  while (std::chrono::steady_clock::now() < deadline && !WasInterrupted()) {
    if (targets.wait_for(std::chrono::milliseconds(50)) == std::future_status::ready) {
      return targets.get();
    }
  }
  return absl::UnavailableError("its name cannot be looked up");
}

}  // namespace heminode::client
