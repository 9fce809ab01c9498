#include "server/web/http/listener.h"

#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <spdlog/spdlog.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <set>
#include <string>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/memory/memory.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "platform/linux.h"
#include "server/sync/locks.h"
#include "server/work/exceptions.h"

namespace heminode::server::web {
namespace {

void SetSocketOption(int descriptor, int level, int name, int value) {
  setsockopt(descriptor, level, name, &value, sizeof(value));
}

in_port_t& PortOf(sockaddr& address) {
  return address.sa_family == AF_INET6 ? reinterpret_cast<sockaddr_in6&>(address).sin6_port
                                       : reinterpret_cast<sockaddr_in&>(address).sin_port;
}

// Returns the socket, and writes its port to `place`. On failure, returns minus the errno.
int ListenAt(addrinfo& place) {
  const int descriptor = platform::OpenStreamSocket(place.ai_family);
  if (descriptor < 0) return -errno;
  SetSocketOption(descriptor, SOL_SOCKET, SO_REUSEADDR, 1);
  if (place.ai_family == AF_INET6) SetSocketOption(descriptor, IPPROTO_IPV6, IPV6_V6ONLY, 0);
  if (bind(descriptor, place.ai_addr, place.ai_addrlen) == 0 &&
      listen(descriptor, SOMAXCONN) == 0 &&
      getsockname(descriptor, place.ai_addr, &place.ai_addrlen) == 0) {
    return descriptor;
  }
  const int error = errno;
  close(descriptor);
  return -error;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Listener>> Listener::Bind(const HostPort& address) {
  const std::string failure = absl::StrCat("cannot serve the web page on ", address.ToString());
  const addrinfo hints = {.ai_flags = AI_PASSIVE, .ai_socktype = SOCK_STREAM};
  addrinfo* places = nullptr;
  if (const int error = getaddrinfo(address.host.c_str(), "0", &hints, &places)) {
    return absl::InvalidArgumentError(absl::StrCat(failure, ": ", gai_strerror(error)));
  }
  const absl::Cleanup freer = [places] { freeaddrinfo(places); };
  auto listener = absl::WrapUnique(new Listener);
  listener->port_ = address.port;
  std::set<std::string> seen;
  int error = 0;
  for (addrinfo* place = places; place != nullptr && error != EADDRINUSE; place = place->ai_next) {
    if (!seen.emplace(reinterpret_cast<char*>(place->ai_addr), place->ai_addrlen).second) continue;
    PortOf(*place->ai_addr) = htons(listener->port_);
    if (const int descriptor = ListenAt(*place); descriptor >= 0) {
      listener->sockets_.push_back(descriptor);
      listener->port_ = ntohs(PortOf(*place->ai_addr));
    } else {
      error = -descriptor;
    }
  }
  if (error != EADDRINUSE && !listener->sockets_.empty()) return listener;
  return absl::FailedPreconditionError(
      absl::StrCat(failure, ": ",
                   error == EADDRINUSE ? "the address is already in use, perhaps by another server"
                                       : std::strerror(error)));
}

Listener::~Listener() {
  Stop();
  if (acceptor_.joinable()) acceptor_.join();
  for (const int descriptor : sockets_) close(descriptor);
  const auto all_ended = [this]()
                             ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) { return entries_.empty(); };
  const MutexLock lock(mutex_, absl::Condition(&all_ended));
}

void Listener::Start(Serve serve) {
  serve_ = std::move(serve);
  acceptor_ = std::thread([this] { AcceptConnections(); });
}

void Listener::Stop() {
  const MutexLock lock(mutex_);
  stopped_ = true;
  for (const int descriptor : sockets_) shutdown(descriptor, SHUT_RDWR);  // This ends the poll.
  for (const auto& entry : entries_) shutdown(entry->connection.descriptor, SHUT_RDWR);
}

void Listener::AcceptConnections() {
  std::vector<pollfd> waits;
  waits.reserve(sockets_.size());
  for (const int descriptor : sockets_) waits.push_back({.fd = descriptor, .events = POLLIN});
  while (!stopped_) {
    poll(waits.data(), waits.size(), -1);
    for (const int listening : sockets_) {
      const int descriptor = platform::AcceptConnection(listening);
      if (descriptor >= 0) {
        Admit(descriptor);
      } else if (errno == EMFILE || errno == ENFILE || errno == ENOBUFS || errno == ENOMEM) {
        absl::SleepFor(absl::Milliseconds(100));
      }
    }
  }
}

void Listener::Admit(int descriptor) {
  SetSocketOption(descriptor, IPPROTO_TCP, TCP_NODELAY, 1);
  const MutexLock lock(mutex_);
  if (stopped_ || !MakeRoom()) {
    close(descriptor);
    return;
  }
  const auto place = entries_.emplace(entries_.end(), new Entry{.connection = {descriptor}});
  const auto serve = [this, place, descriptor] {
    const absl::Status status = CatchExceptions("the server", [&] {
      serve_((*place)->connection);
      return absl::OkStatus();
    });
    if (!status.ok()) spdlog::warn("a web connection failed: {}", status.ToString());
    const MutexLock ending(mutex_);
    entries_.erase(place);
    close(descriptor);
  };
  const absl::Status started = CatchExceptions("the server", [&serve] {
    std::thread(serve).detach();  // The destructor waits for its entry to go.
    return absl::OkStatus();
  });
  if (started.ok()) return;
  entries_.erase(place);
  close(descriptor);
}

bool Listener::MakeRoom() {
  int open = 0;
  Entry* idlest = nullptr;
  for (const auto& entry : entries_) {
    if (entry->shut_down) continue;
    ++open;
    const OpenConnection& connection = entry->connection;
    if (!connection.in_call &&
        (idlest == nullptr ||
         connection.last_request_time.load() < idlest->connection.last_request_time.load())) {
      idlest = entry.get();
    }
  }
  if (open < kMaxConnections) return true;
  // A connection that is shut down keeps its thread and its descriptor for a moment.
  if (idlest == nullptr || std::ssize(entries_) - open >= kMaxConnections) return false;
  idlest->shut_down = true;
  shutdown(idlest->connection.descriptor, SHUT_RDWR);
  return true;
}

}  // namespace heminode::server::web
