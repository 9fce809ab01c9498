#include "server/web/site.h"

#include <algorithm>
#include <chrono>
#include <optional>
#include <string_view>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "heminode/status_macros.h"
#include "heminode/v1/web.pb.h"
#include "server/operations/message_text.h"
#include "server/sync/locks.h"
#include "server/web/files.h"
#include "server/web/json.h"
#include "server/web/methods.h"
#include "server/work/exceptions.h"

namespace heminode::server::web {
namespace {

constexpr std::string_view kApiPath = "/api/v1/";
// gRPC takes 64 MiB, and a file grows by a third in JSON.
constexpr size_t kMaxBodyBytes = size_t{86} << 20;
constexpr size_t kMaxBodyBytesWithoutSession = 4096;
constexpr int kMaxCallsPerUser = Listener::kMaxConnections / 4;
constexpr std::chrono::minutes kUnusedTime(5);

// plotly.js writes style attributes and elements, and makes images from data and blob URLs.
constexpr const char* kContentSecurityPolicy =
    "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'";

void AddSecurityHeaders(HttpReply& reply) {
  auto& headers = reply.headers;
  headers.insert(headers.end(), {{"Content-Security-Policy", kContentSecurityPolicy},
                                 {"Cross-Origin-Opener-Policy", "same-origin"},
                                 {"Cross-Origin-Resource-Policy", "same-origin"},
                                 {"Referrer-Policy", "same-origin"},
                                 {"X-Content-Type-Options", "nosniff"},
                                 {"X-Frame-Options", "DENY"}});
  if (std::ranges::none_of(headers, [](const auto& h) { return h.first == "Cache-Control"; })) {
    headers.emplace_back("Cache-Control", "no-store");
  }
}

// The reply to a request whose body will not be read. Only a plain body of a stated size is read,
// so nothing can grow past the limit.
std::optional<HttpReply> RefuseBody(const HttpRequest& request, size_t max_bytes) {
  const auto refuse = [](int http_status, const std::string& message) {
    return ErrorReply(absl::InvalidArgumentError(message), http_status);
  };
  const std::optional<size_t> size = request.BodySize();
  if (!size) return refuse(411, "a request needs a Content-Length, and cannot be sent in chunks");
  if (*size > max_bytes) {
    return refuse(413,
                  absl::StrCat("the request has ", *size, " bytes, and the limit is ", max_bytes));
  }
  if (request.Header("Content-Encoding")) return refuse(415, "a request cannot be compressed");
  // No form on another site can send this type.
  const std::string type = absl::AsciiStrToLower(request.Header("Content-Type").value_or(""));
  if (absl::StripAsciiWhitespace(type.substr(0, type.find(';'))) != "application/json") {
    return refuse(415, "a request needs the header Content-Type: application/json");
  }
  return std::nullopt;
}

HttpReply WrongHttpMethod(const char* allowed) {
  HttpReply reply =
      ErrorReply(absl::InvalidArgumentError(absl::StrCat("this path takes only ", allowed)), 405);
  reply.headers.emplace_back("Allow", allowed);
  return reply;
}

HttpReply MessageReply(const google::protobuf::Message& message) {
  return {.content_type = "application/json", .body = JsonLine(message)};
}

HttpReply SessionReply(const Caller& caller, const std::string& secret) {
  v1::Session session;
  session.set_session(secret);
  session.set_user(MessageText(caller.name));
  session.set_is_admin(caller.role == Role::kAdmin);
  return MessageReply(session);
}

}  // namespace

Site::Site(operations::Backend& backend, OriginRules origins, bool only_links)
    : backend_(backend),
      origins_(std::move(origins)),
      only_links_(only_links),
      sessions_(backend.members,
                only_links ? std::filesystem::path() : backend.store.directory() / kSessionsFile) {}

HttpReply Site::Answer(HttpRequest& request) {
  absl::StatusOr<HttpReply> routed =
      CatchExceptions("the server", [&]() -> absl::StatusOr<HttpReply> { return Route(request); });
  HttpReply reply = routed.ok() ? *std::move(routed) : ErrorReply(routed.status());
  AddSecurityHeaders(reply);
  return reply;
}

absl::StatusOr<std::string> Site::CreateCode(const Caller& caller) {
  last_use_time_ = SteadyClock::now();
  return sessions_.CreateCode(caller, absl::Now());
}

bool Site::InUse() const {
  return SteadyClock::now() < last_use_time_.load() + kUnusedTime &&
         sessions_.AnyValid(absl::Now());
}

HttpReply Site::Route(HttpRequest& request) {
  if (origins_.identity && !request.encrypted()) {
    return {.status = 400,
            .content_type = "text/plain",
            .body = "This page uses TLS. Start its address with https://\n"};
  }
  if (const absl::Status status = origins_.Check(request); !status.ok()) return ErrorReply(status);
  if (!request.path().starts_with(kApiPath)) {
    const bool reads = request.method() == "GET" || request.method() == "HEAD";
    return reads ? ServeFile(request) : WrongHttpMethod("GET, HEAD");
  }
  if (request.method() != "POST") return WrongHttpMethod("POST");
  absl::StatusOr<HttpReply> reply = Call(request.path().substr(kApiPath.size()), request);
  return reply.ok() ? *std::move(reply) : ErrorReply(reply.status());
}

absl::StatusOr<HttpReply> Site::Call(const std::string& name, HttpRequest& request) {
  if (name == "DescribeSignIn" || name == "SignIn") {
    if (auto refusal = RefuseBody(request, kMaxBodyBytesWithoutSession)) return *std::move(refusal);
    HEMINODE_ASSIGN_OR_RETURN(const std::string json, request.ReadBody());
    return CallWithoutSession(name, json);
  }
  const std::string authorization = request.Header("Authorization").value_or("");
  const std::string_view session = BearerToken(authorization).value_or("");
  HEMINODE_ASSIGN_OR_RETURN(const Caller caller, sessions_.Find(session, absl::Now()));
  last_use_time_ = SteadyClock::now();
  if (auto refusal = RefuseBody(request, kMaxBodyBytes)) return *std::move(refusal);
  HEMINODE_ASSIGN_OR_RETURN(const std::shared_ptr<void> counted, CountCall(caller.name));
  request.MarkAsCall();
  HEMINODE_ASSIGN_OR_RETURN(const std::string json, request.ReadBody());
  // A body can take a long time to arrive.
  HEMINODE_RETURN_IF_ERROR(sessions_.Find(session, absl::Now()).status());

  if (name == "GetSession") {
    v1::GetSessionRequest empty;
    HEMINODE_RETURN_IF_ERROR(ParseJson(json, empty));
    return SessionReply(caller, /*secret=*/"");
  }
  if (name == "SignOut") {
    v1::SignOutRequest empty;
    HEMINODE_RETURN_IF_ERROR(ParseJson(json, empty));
    sessions_.End(session);
    return MessageReply(v1::SignOutResponse());
  }
  const Method* method = FindMethod(name);
  if (method == nullptr) return absl::UnimplementedError("this server has no such method");
  HEMINODE_ASSIGN_OR_RETURN(HttpReply reply, (*method)(backend_, caller, json));
  if (reply.next_piece) {
    reply.next_piece = [counted, next = std::move(reply.next_piece)] { return next(); };
  }
  return reply;
}

absl::StatusOr<HttpReply> Site::CallWithoutSession(const std::string& name,
                                                   const std::string& json) {
  if (name == "SignIn") return SignIn(json);
  v1::DescribeSignInRequest empty;
  HEMINODE_RETURN_IF_ERROR(ParseJson(json, empty));
  v1::SignInMethods methods;
  methods.set_code(true);
  methods.set_token(takes_tokens());
  methods.set_name(takes_names());
  return MessageReply(methods);
}

absl::StatusOr<HttpReply> Site::SignIn(const std::string& json) {
  v1::SignInRequest request;
  HEMINODE_RETURN_IF_ERROR(ParseJson(json, request));
  absl::StatusOr<Caller> caller = absl::UnauthenticatedError(
      takes_tokens()  ? "this server needs a token, or a link from `heminode web`"
      : takes_names() ? "this server has no tokens; give your name"
                      : "this server is private; run `heminode web` to sign in");
  if (request.has_code()) {
    caller = sessions_.RedeemCode(request.code(), absl::Now());
  } else if (request.has_token() && takes_tokens()) {
    caller = backend_.authenticator.Authenticate({.token = request.token()});
    if (!caller.ok()) {
      return absl::UnauthenticatedError(
          "the token is revoked, mistyped or from another server; ask the admin for a new one");
    }
  } else if (request.has_name() && takes_names()) {
    caller = backend_.authenticator.Authenticate({.claimed_name = request.name()});
  }
  HEMINODE_RETURN_IF_ERROR(caller.status());
  HEMINODE_RETURN_IF_ERROR(RequireRole(*caller, Role::kMember));
  HEMINODE_ASSIGN_OR_RETURN(const std::string secret, sessions_.Begin(*caller, absl::Now()));
  last_use_time_ = SteadyClock::now();
  return SessionReply(*caller, secret);
}

absl::StatusOr<std::shared_ptr<void>> Site::CountCall(const std::string& user) {
  {
    const MutexLock lock(mutex_);
    int& calls = open_calls_[user];
    if (calls >= kMaxCallsPerUser) {
      return absl::ResourceExhaustedError(
          absl::StrCat("you have reached the limit of ", kMaxCallsPerUser, " calls at a time"));
    }
    ++calls;
  }
  return std::shared_ptr<void>(nullptr, [this, user](void*) {
    const MutexLock lock(mutex_);
    if (--open_calls_[user] == 0) open_calls_.erase(user);
  });
}

}  // namespace heminode::server::web
