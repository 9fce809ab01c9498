#include "server/web/http/exchange.h"

#include <httplib.h>

#include <algorithm>
#include <chrono>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "server/web/http/client_socket.h"

namespace heminode::server::web {
namespace {

constexpr size_t kMaxHeadBytes = 32768;
constexpr std::chrono::seconds kHeadTime(10);  // Also for a handshake, and for a body's start.
constexpr std::chrono::seconds kIdleTime(60);
constexpr size_t kMinBodyBytesPerSecond = 16384;

// Which of these functions are virtual depends on the library's version, so none says `override`.
// Clang allows that only in a class where no other function says it.
class StreamState : public httplib::Stream {
 public:
  // NOLINTBEGIN(modernize-use-override)
  bool is_writable() const { return !write_failed_; }
  bool wait_writable() const { return !write_failed_; }
  bool wait_readable() const { return true; }
  time_t duration() const { return 0; }
  // NOLINTEND(modernize-use-override)

 protected:
  bool write_failed_ = false;
};

// What the library sees of the socket: one request's head, and the reply.
class HeadStream final : public StreamState {
 public:
  explicit HeadStream(ClientSocket& socket) : socket_(socket) {}

  bool is_readable() const override { return true; }
  ssize_t read(char* byte, size_t) override {
    if (bytes_left_ == 0 || socket_.Read(byte, 1, deadline_) == 0) return -1;
    --bytes_left_;
    HideRangeHeader(*byte);
    return 1;
  }
  ssize_t write(const char* bytes, size_t size) override {
    write_failed_ = write_failed_ || !socket_.Write({bytes, size});
    return write_failed_ ? -1 : static_cast<ssize_t>(size);
  }
  void get_remote_ip_and_port(std::string&, int&) const override {}
  void get_local_ip_and_port(std::string&, int&) const override {}
  socket_t socket() const override { return socket_.descriptor(); }

 private:
  // The library matches this header with std::regex, and a long one overflows the stack. A server
  // may ignore ranges, so the header is renamed.
  void HideRangeHeader(char& byte) {
    constexpr std::string_view kName = "range";
    if (byte == '\n') {
      line_start_.clear();
    } else if (line_start_.size() < kName.size()) {
      line_start_ += absl::ascii_tolower(byte);
      if (line_start_ == kName) byte = '_';
    }
  }

  ClientSocket& socket_;
  const SteadyClock::time_point deadline_ = SteadyClock::now() + kHeadTime;
  size_t bytes_left_ = kMaxHeadBytes;
  std::string line_start_;
};

class ParsedRequest final : public HttpRequest {
 public:
  ParsedRequest(const httplib::Request& head, OpenConnection& connection, ClientSocket& socket)
      : head_(head), connection_(connection), socket_(socket) {}

  const std::string& method() const override { return head_.method; }
  const std::string& path() const override { return head_.path; }
  bool encrypted() const override { return socket_.encrypted(); }

  std::optional<std::string> Header(const std::string& name) const override {
    std::optional<std::string> joined;
    for (auto [header, end] = head_.headers.equal_range(name); header != end; ++header) {
      joined = joined ? absl::StrCat(*joined, ", ", header->second) : header->second;
    }
    return joined;
  }

  std::optional<size_t> BodySize() const override {
    const std::string text = Header("Content-Length").value_or("0");
    size_t size = 0;
    if (Header("Transfer-Encoding") || !std::ranges::all_of(text, absl::ascii_isdigit) ||
        !absl::SimpleAtoi(text, &size)) {
      return std::nullopt;
    }
    return size;
  }

  absl::StatusOr<std::string> ReadBody() override {
    constexpr size_t kPieceBytes = 16384;
    const size_t size = BodySize().value_or(0);
    const SteadyClock::time_point start = SteadyClock::now();
    std::string body;
    while (body.size() < size) {
      const size_t had = body.size();
      body.resize(std::min(size, had + kPieceBytes));
      const auto deadline = start + kHeadTime + std::chrono::seconds(had / kMinBodyBytesPerSecond);
      body.resize(had + socket_.Read(&body[had], body.size() - had, deadline));
      if (body.size() == had) return absl::DeadlineExceededError("the request came too slowly");
    }
    bytes_read_ = size;
    return body;
  }

  void MarkAsCall() override { connection_.in_call = true; }

  bool IsRead() const { return BodySize() == bytes_read_; }

 private:
  const httplib::Request& head_;
  OpenConnection& connection_;
  ClientSocket& socket_;
  size_t bytes_read_ = 0;
};

void SetReply(HttpReply reply, httplib::Response& response) {
  response.status = reply.status;
  for (const auto& [name, value] : reply.headers) response.set_header(name, value);
  if (reply.next_piece) {
    response.set_chunked_content_provider(
        reply.content_type, [next = std::move(reply.next_piece)](size_t, httplib::DataSink& sink) {
          const absl::StatusOr<std::string> piece = next();
          if (!piece.ok()) return false;
          if (!piece->empty()) return sink.write(piece->data(), piece->size());
          sink.done();
          return true;
        });
  } else if (!reply.static_body.empty()) {
    response.set_content_provider(
        reply.static_body.size(), reply.content_type,
        [body = reply.static_body](size_t offset, size_t size, httplib::DataSink& sink) {
          return sink.write(body.data() + offset, size);
        });
  } else if (!reply.body.empty()) {
    response.set_header("Content-Type", reply.content_type);
    response.body = std::move(reply.body);
  }
}

class Exchanger final : public httplib::Server {
 public:
  Exchanger(OpenConnection& connection, ClientSocket& socket, const HttpHandler& handler)
      : socket_(socket) {
    svr_sock_ =
        socket.descriptor();  // Without one, the library stops long replies. It is not used.
    set_keep_alive_timeout(kIdleTime.count());
    set_keep_alive_max_count(1'000'000);
    set_pre_routing_handler([&](const httplib::Request&, httplib::Response& response) {
      ParsedRequest request(*head_, connection, socket);
      SetReply(handler(request), response);
      is_in_step_ = request.IsRead();
      head_->headers.erase("Accept-Encoding");  // The library's compression is slow.
      // Later versions of the library would skip a body that they have not read themselves.
      head_->headers.erase("Transfer-Encoding");
      head_->headers.erase("Content-Length");
      head_->set_header("Content-Length", "0");
      if (!is_in_step_) {
        head_->headers.erase("Connection");
        head_->set_header("Connection", "close");
      }
      return HandlerResponse::Handled;
    });
  }

  // Answers one request, and says whether the connection can take another.
  bool AnswerRequest() {
    HeadStream stream(socket_);
    bool client_closes = false;
    is_in_step_ = false;
    return Process(*this, stream, client_closes) && is_in_step_ && !client_closes &&
           stream.is_writable();
  }

 private:
  // Later versions of the library also take the addresses of the connection.
  template <typename Self>
  static bool Process(Self& self, httplib::Stream& stream, bool& client_closes) {
    const auto keep_head = [&self](httplib::Request& head) { self.head_ = &head; };
    if constexpr (requires { self.process_request(stream, false, client_closes, keep_head); }) {
      return self.process_request(stream, /*close_connection=*/false, client_closes, keep_head);
    } else {
      return self.process_request(stream, "", 0, "", 0, false, client_closes, keep_head);
    }
  }

  ClientSocket& socket_;
  httplib::Request* head_ = nullptr;
  bool is_in_step_ = false;  // Whether the next byte of input starts a request.
};

}  // namespace

void ServeHttp(OpenConnection& connection, SSL_CTX* tls, const HttpHandler& handler) {
  ClientSocket socket(connection.descriptor);
  SteadyClock::time_point deadline = SteadyClock::now() + kHeadTime;
  if (tls != nullptr && !socket.OfferTls(*tls, deadline)) return;
  Exchanger exchanger(connection, socket, handler);
  while (socket.AwaitInput(deadline)) {
    connection.last_request_time = SteadyClock::now();
    const bool can_continue = exchanger.AnswerRequest();
    connection.in_call = false;
    if (!can_continue) {
      socket.Finish();
      return;
    }
    deadline = SteadyClock::now() + kIdleTime;
  }
}

}  // namespace heminode::server::web
