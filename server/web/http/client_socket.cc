#include "server/web/http/client_socket.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <cerrno>
#include <string>

namespace heminode::server::web {
namespace {

constexpr std::chrono::seconds kWriteStallTime(30);
constexpr std::chrono::seconds kLingerTime(2);

std::unique_ptr<BIO, decltype(&BIO_free)> OpenPem(const std::string& text) {
  return {BIO_new_mem_buf(text.data(), static_cast<int>(text.size())), BIO_free};
}

bool UseIdentity(const Identity& identity, SSL_CTX* context) {
  const auto chain = OpenPem(identity.certificate);
  const auto next_certificate = [&chain] {
    return std::unique_ptr<X509, decltype(&X509_free)>(
        PEM_read_bio_X509(chain.get(), nullptr, nullptr, nullptr), X509_free);
  };
  if (SSL_CTX_use_certificate(context, next_certificate().get()) != 1) return false;
  while (const auto issuer = next_certificate()) {
    if (SSL_CTX_add1_chain_cert(context, issuer.get()) != 1) return false;
  }
  const std::unique_ptr<EVP_PKEY, decltype(&EVP_PKEY_free)> key(
      PEM_read_bio_PrivateKey(OpenPem(identity.key).get(), nullptr, nullptr, nullptr),
      EVP_PKEY_free);
  return SSL_CTX_use_PrivateKey(context, key.get()) == 1;
}

}  // namespace

absl::StatusOr<std::shared_ptr<SSL_CTX>> MakeTlsContext(const Identity& identity) {
  std::shared_ptr<SSL_CTX> context(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  const bool ready = context != nullptr &&
                     SSL_CTX_set_min_proto_version(context.get(), TLS1_2_VERSION) == 1 &&
                     UseIdentity(identity, context.get());
  ERR_clear_error();  // The end of the chain counts as an error.
  if (!ready) return absl::InvalidArgumentError("the web page cannot use this certificate and key");
  SSL_CTX_set_options(context.get(), SSL_OP_NO_RENEGOTIATION);
  return context;
}

ClientSocket::~ClientSocket() { SSL_free(tls_); }

bool ClientSocket::OfferTls(SSL_CTX& context, SteadyClock::time_point deadline) {
  char first = 0;
  if (!Await(POLLIN, deadline) || recv(descriptor_, &first, 1, MSG_PEEK) != 1) return false;
  if (first != SSL3_RT_HANDSHAKE) return true;
  tls_ = SSL_new(&context);
  if (tls_ == nullptr || SSL_set_fd(tls_, descriptor_) != 1) return false;
  for (;;) {
    ERR_clear_error();
    const int result = SSL_accept(tls_);
    if (result == 1) return true;
    if (!AwaitRetry(result, POLLIN, deadline)) return false;
  }
}

bool ClientSocket::AwaitInput(SteadyClock::time_point deadline) {
  while (unread_.empty()) {
    if (SteadyClock::now() >= deadline) return false;
    ERR_clear_error();
    const int count = encrypted()
                          ? SSL_read(tls_, buffer_.data(), static_cast<int>(buffer_.size()))
                          : static_cast<int>(recv(descriptor_, buffer_.data(), buffer_.size(), 0));
    if (count > 0) {
      unread_ = {buffer_.data(), static_cast<size_t>(count)};
    } else if (!AwaitRetry(count, POLLIN, deadline)) {
      return false;
    }
  }
  return true;
}

size_t ClientSocket::Read(char* bytes, size_t most, SteadyClock::time_point deadline) {
  if (!AwaitInput(deadline)) return 0;
  const size_t count = unread_.copy(bytes, most);
  unread_.remove_prefix(count);
  return count;
}

bool ClientSocket::Write(std::string_view bytes) {
  constexpr size_t kPieceBytes = 65536;
  while (!bytes.empty()) {
    const size_t size = std::min(bytes.size(), kPieceBytes);
    ERR_clear_error();
    const int count = encrypted()
                          ? SSL_write(tls_, bytes.data(), static_cast<int>(size))
                          : static_cast<int>(send(descriptor_, bytes.data(), size, MSG_NOSIGNAL));
    if (count > 0) {
      bytes.remove_prefix(count);
    } else if (!AwaitRetry(count, POLLOUT, SteadyClock::now() + kWriteStallTime)) {
      return false;
    }
  }
  return true;
}

void ClientSocket::Finish() {
  if (encrypted()) SSL_shutdown(tls_);
  shutdown(descriptor_, SHUT_WR);
  const SteadyClock::time_point deadline = SteadyClock::now() + kLingerTime;
  while (Await(POLLIN, deadline) && recv(descriptor_, buffer_.data(), buffer_.size(), 0) > 0) {
  }
}

bool ClientSocket::Await(int events, SteadyClock::time_point deadline) const {
  for (;;) {
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - SteadyClock::now());
    if (left.count() <= 0) return false;
    pollfd wanted = {.fd = descriptor_, .events = static_cast<decltype(pollfd::events)>(events)};
    const int ready = poll(&wanted, 1, static_cast<int>(left.count()));
    if (ready >= 0 || errno != EINTR) return ready > 0;
  }
}

bool ClientSocket::AwaitRetry(int result, int events, SteadyClock::time_point deadline) const {
  if (!encrypted()) {
    return result < 0 && (errno == EAGAIN || errno == EINTR) && Await(events, deadline);
  }
  const int error = SSL_get_error(tls_, result);
  return (error == SSL_ERROR_WANT_READ && Await(POLLIN, deadline)) ||
         (error == SSL_ERROR_WANT_WRITE && Await(POLLOUT, deadline));
}

}  // namespace heminode::server::web
