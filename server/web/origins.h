#ifndef HEMINODE_SERVER_WEB_ORIGINS_H_
#define HEMINODE_SERVER_WEB_ORIGINS_H_

// Keeps other sites from using the page's server through a member's browser.

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/access/address.h"
#include "server/access/certificate.h"
#include "server/web/http/exchange.h"

namespace heminode::server::web {

// Where members open the page, such as at a reverse proxy.
struct PublicUrl {
  std::string host;    // In lower case. An IPv6 address has no brackets.
  std::string origin;  // As a browser writes it, such as "https://lab.example.org".
  std::string url;     // It ends with a slash.
};

absl::StatusOr<PublicUrl> ParsePublicUrl(const std::string& text);

struct OriginRules {
  std::vector<std::string> names = {};
  std::optional<Identity> identity = {};  // The names that it covers are also allowed.
  std::optional<PublicUrl> public_url = {};

  // Any IP address is allowed, because only a name can be made to resolve to this server. Ports are
  // not checked, because tunnels and containers change them.
  bool AllowsHost(const std::string& host) const;

  // The page's URL for a client that reached the server as `client_host`, which may be empty.
  absl::StatusOr<std::string> UrlFor(HostPort listening, const std::string& client_host) const;
  // The URL of an address, whether or not clients can use it.
  std::string UrlOf(const HostPort& address) const;

  // PERMISSION_DENIED if the request names an unknown host, or comes from another site's page.
  absl::Status Check(const HttpRequest& request) const;
};

}  // namespace heminode::server::web

#endif  // HEMINODE_SERVER_WEB_ORIGINS_H_
