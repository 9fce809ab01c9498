#include "server/web/web_server.h"

#include <spdlog/spdlog.h>

#include <utility>

#include "absl/memory/memory.h"
#include "absl/strings/str_cat.h"
#include "heminode/status_macros.h"
#include "server/access/token_requirement.h"
#include "server/sync/locks.h"
#include "server/web/http/exchange.h"
#include "server/web/http/listener.h"
#include "server/web/origins.h"
#include "server/web/site.h"

namespace heminode::server::web {

absl::Status CheckWebOptions(const WebOptions& options, const AccessOptions& access,
                             const std::filesystem::path& data_dir) {
  if (options.address.empty()) return absl::OkStatus();
  HEMINODE_RETURN_IF_ERROR(ParseHostPort(options.address).status());
  if (!access.secure) {
    HEMINODE_RETURN_IF_ERROR(CheckMayServeWithoutTokens(data_dir, options.address));
  }
  HEMINODE_RETURN_IF_ERROR(CheckExposure(options.address, access));
  if (options.public_url.empty()) return absl::OkStatus();
  HEMINODE_ASSIGN_OR_RETURN(const PublicUrl url, ParsePublicUrl(options.public_url));
  if (IsLocalAddress(HostPort{url.host}.ToString())) return absl::OkStatus();
  if (!access.secure && !access.allow_anyone_unencrypted) {
    return absl::InvalidArgumentError(absl::StrCat(
        "other machines can reach ", url.url,
        ", so it needs tokens: add --secure. To let anyone who reaches it read, run and delete "
        "everything instead, add --allow-anyone-unencrypted"));
  }
  if (access.secure && !url.url.starts_with("https://")) {
    return absl::InvalidArgumentError(
        "--web-url must start with https://, or members' tokens would be sent unencrypted");
  }
  return absl::OkStatus();
}

WebServer::WebServer(WebOptions options, operations::Backend& backend)
    : options_(std::move(options)), backend_(backend) {}

WebServer::~WebServer() = default;

absl::StatusOr<std::unique_ptr<WebServer>> WebServer::Start(const WebOptions& options,
                                                            const AccessOptions& access_options,
                                                            const Access& access,
                                                            operations::Backend& backend) {
  OriginRules origins = {.names = access_options.names, .identity = access.identity};
  if (!options.address.empty() && !IsLocalAddress(options.address)) {
    HEMINODE_ASSIGN_OR_RETURN(const HostPort address, ParseHostPort(options.address));
    origins.names = WithLocalNames(std::move(origins.names));
    origins.names.push_back(address.host);
  }
  if (!options.address.empty() && !options.public_url.empty()) {
    HEMINODE_ASSIGN_OR_RETURN(origins.public_url, ParsePublicUrl(options.public_url));
  }
  auto server = absl::WrapUnique(new WebServer(options, backend));
  server->site_ = std::make_unique<Site>(backend, std::move(origins),
                                         options.only_links && backend.members == nullptr);
  if (!options.address.empty()) {
    const MutexLock lock(server->mutex_);
    HEMINODE_RETURN_IF_ERROR(server->Listen(options.address));
  }
  return server;
}

std::string WebServer::ListeningUrl() const {
  const MutexLock lock(mutex_);
  return listener_ == nullptr ? "" : site_->origins().UrlOf(address_);
}

absl::StatusOr<v1::SignInLink> WebServer::CreateSignInLink(
    const Caller& caller, const v1::CreateSignInLinkRequest& request) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  const MutexLock lock(mutex_);
  if (listener_ == nullptr) {
    if (!options_.on_demand) {
      return absl::FailedPreconditionError(
          "this server has no web page. Its admin must start it with --web HOST:PORT");
    }
    const std::string loopback = "127.0.0.1:0";
    HEMINODE_RETURN_IF_ERROR(CheckMayServeWithoutTokens(backend_.store.directory(), loopback));
    HEMINODE_RETURN_IF_ERROR(Listen(loopback));
  }
  HEMINODE_ASSIGN_OR_RETURN(const std::string url,
                            site_->origins().UrlFor(address_, request.host()));
  HEMINODE_ASSIGN_OR_RETURN(const std::string code, site_->CreateCode(caller));
  v1::SignInLink link;
  // A browser does not send the fragment, so no proxy can log the code.
  link.set_url(absl::StrCat(url, "#/sign-in?code=", code));
  link.set_valid_s(static_cast<int32_t>(absl::ToInt64Seconds(kCodeLifetime)));
  return link;
}

bool WebServer::InUse() const { return site_->InUse(); }

void WebServer::Stop() {
  const MutexLock lock(mutex_);
  if (listener_ != nullptr) listener_->Stop();
}

absl::Status WebServer::Listen(const std::string& address) {
  std::shared_ptr<SSL_CTX> tls;
  if (const auto& identity = site_->origins().identity) {
    HEMINODE_ASSIGN_OR_RETURN(tls, MakeTlsContext(*identity));
  }
  HEMINODE_ASSIGN_OR_RETURN(address_, ParseHostPort(address));
  HEMINODE_ASSIGN_OR_RETURN(listener_, Listener::Bind(address_));
  address_.port = listener_->port();
  listener_->Start([site = site_.get(), tls](OpenConnection& connection) {
    ServeHttp(connection, tls.get(),
              [site](HttpRequest& request) { return site->Answer(request); });
  });
  spdlog::info("the web page is at {}", site_->origins().UrlOf(address_));
  return absl::OkStatus();
}

}  // namespace heminode::server::web
