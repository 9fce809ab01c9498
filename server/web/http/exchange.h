#ifndef HEMINODE_SERVER_WEB_HTTP_EXCHANGE_H_
#define HEMINODE_SERVER_WEB_HTTP_EXCHANGE_H_

// HTTP/1.1 on one connection. cpp-httplib parses the requests and formats the replies. It does not
// own the socket, because it bounds neither the size of a request's head nor the time that it
// takes.

#include <openssl/types.h>

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "server/web/http/listener.h"

namespace heminode::server::web {

// A request whose head has been read.
class HttpRequest {
 public:
  virtual ~HttpRequest() = default;

  virtual const std::string& method() const = 0;
  // Decoded, and without its query.
  virtual const std::string& path() const = 0;
  virtual bool encrypted() const = 0;
  // The values of a repeated header are joined with commas.
  virtual std::optional<std::string> Header(const std::string& name) const = 0;

  // The size of the body. Absent if Content-Length is malformed, or the body is sent in chunks.
  virtual std::optional<size_t> BodySize() const = 0;
  // The caller must first check the size. If a body is left unread, the connection is closed.
  virtual absl::StatusOr<std::string> ReadBody() = 0;

  // Keeps the connection from being closed to make room, until the reply is sent.
  virtual void MarkAsCall() = 0;
};

// At most one of the three kinds of body is set.
struct HttpReply {
  int status = 200;
  std::vector<std::pair<std::string, std::string>> headers = {};
  std::string content_type = {};
  std::string body = {};
  std::string_view static_body = {};  // It outlives the server.
  // Gives the next piece of the body, or "" at its end. An error breaks the connection, so that the
  // client cannot take a part for the whole.
  std::function<absl::StatusOr<std::string>()> next_piece = {};
};

using HttpHandler = std::function<HttpReply(HttpRequest&)>;

// Answers requests until the connection ends or times out. `tls` may be null.
void ServeHttp(OpenConnection& connection, SSL_CTX* tls, const HttpHandler& handler);

}  // namespace heminode::server::web

#endif  // HEMINODE_SERVER_WEB_HTTP_EXCHANGE_H_
