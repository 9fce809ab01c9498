#ifndef HEMINODE_SERVER_WEB_HTTP_CLIENT_SOCKET_H_
#define HEMINODE_SERVER_WEB_HTTP_CLIENT_SOCKET_H_

#include <openssl/types.h>

#include <array>
#include <chrono>
#include <cstddef>
#include <memory>
#include <string_view>

#include "absl/status/statusor.h"
#include "server/access/certificate.h"

namespace heminode::server::web {

using SteadyClock = std::chrono::steady_clock;

absl::StatusOr<std::shared_ptr<SSL_CTX>> MakeTlsContext(const Identity& identity);

// Reads and writes an accepted socket, with or without TLS. Every wait has a deadline. It is for
// one thread, but another may end its waits with shutdown(2).
class ClientSocket {
 public:
  // `descriptor` is non-blocking, and stays the caller's.
  explicit ClientSocket(int descriptor) : descriptor_(descriptor) {}
  ClientSocket(const ClientSocket&) = delete;
  ClientSocket& operator=(const ClientSocket&) = delete;
  ~ClientSocket();

  // Does the handshake, if the client starts one. A client that speaks plain HTTP stays
  // unencrypted, so that it can be told of its mistake. False if the connection is unusable.
  bool OfferTls(SSL_CTX& context, SteadyClock::time_point deadline);
  bool encrypted() const { return tls_ != nullptr; }
  int descriptor() const { return descriptor_; }

  // False at the end of the input, after an error, or at the deadline.
  bool AwaitInput(SteadyClock::time_point deadline);
  // Reads at least one byte, or else returns 0.
  size_t Read(char* bytes, size_t most, SteadyClock::time_point deadline);
  // False if the client has gone, or has taken nothing for a long time.
  bool Write(std::string_view bytes);

  // Ends the output, and discards input for a short time. Closing a socket that has unread input
  // resets the connection, and the client may then lose the last reply.
  void Finish();

 private:
  bool Await(int events, SteadyClock::time_point deadline) const;
  // After a read, write or handshake that returned `result` and moved nothing: waits until it is
  // worth repeating. `events` are what it would wait for without TLS.
  bool AwaitRetry(int result, int events, SteadyClock::time_point deadline) const;

  const int descriptor_;
  SSL* tls_ = nullptr;
  std::array<char, 16384> buffer_ = {};
  std::string_view unread_;  // In `buffer_`.
};

}  // namespace heminode::server::web

#endif  // HEMINODE_SERVER_WEB_HTTP_CLIENT_SOCKET_H_
