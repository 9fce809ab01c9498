#include "server/web/origins.h"

#include <arpa/inet.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

namespace heminode::server::web {
namespace {

bool HasOnly(const std::string& text, const char* punctuation) {
  return std::ranges::all_of(
      text, [=](char c) { return absl::ascii_isalnum(c) || absl::StrContains(punctuation, c); });
}

bool IsNumericHost(const std::string& host) {
  in6_addr address = {};
  return inet_pton(AF_INET, host.c_str(), &address) == 1 ||
         inet_pton(AF_INET6, host.c_str(), &address) == 1;
}

// Reads HOST or HOST:PORT.
std::optional<HostPort> ParseAuthority(const std::string& text, int default_port) {
  if (!HasOnly(text, "-._:[]")) return std::nullopt;
  const bool has_port = absl::StrContains(text, ':') && !text.ends_with(']');
  const absl::StatusOr<HostPort> parsed =
      ParseHostPort(absl::AsciiStrToLower(has_port ? text : absl::StrCat(text, ":", default_port)));
  return parsed.ok() ? std::optional(*parsed) : std::nullopt;
}

}  // namespace

absl::StatusOr<PublicUrl> ParsePublicUrl(const std::string& text) {
  absl::Status malformed = absl::InvalidArgumentError(absl::StrCat(
      "--web-url '", text, "' is not a URL such as https://lab.example.org/heminode/"));
  const bool encrypted = text.starts_with("https://");
  if (!encrypted && !text.starts_with("http://")) return malformed;
  const std::string scheme = encrypted ? "https://" : "http://";
  const int default_port = encrypted ? 443 : 80;
  std::string rest = text.substr(scheme.size());
  if (!rest.ends_with('/')) rest += '/';
  const size_t slash = rest.find('/');
  const std::optional<HostPort> address = ParseAuthority(rest.substr(0, slash), default_port);
  if (!address || !HasOnly(rest.substr(slash), "-._~/%")) return malformed;
  std::string origin = scheme + address->ToString();
  if (address->port == default_port) origin.erase(origin.rfind(':'));
  return PublicUrl{address->host, origin, origin + rest.substr(slash)};
}

bool OriginRules::AllowsHost(const std::string& host) const {
  if (host.empty() || host.starts_with('.') || !HasOnly(host, "-._:")) return false;
  const auto is_host = [&host](const std::string& name) {
    return absl::EqualsIgnoreCase(name, host);
  };
  return IsNumericHost(host) || is_host("localhost") || std::ranges::any_of(names, is_host) ||
         (public_url && is_host(public_url->host)) || (identity && CoversName(*identity, host));
}

absl::StatusOr<std::string> OriginRules::UrlFor(HostPort listening,
                                                const std::string& client_host) const {
  if (public_url) return public_url->url;
  const bool is_wildcard = AddressToCall(listening.ToString()) != listening.ToString();
  if (is_wildcard) listening.host = client_host.empty() ? "127.0.0.1" : client_host;
  if (AllowsHost(listening.host)) return UrlOf(listening);
  return absl::FailedPreconditionError(
      absl::StrCat("the web page does not know the host name '", listening.host,
                   "' as its own. The server's admin must add it with --name or --web-url"));
}

std::string OriginRules::UrlOf(const HostPort& address) const {
  return absl::StrCat(identity ? "https://" : "http://", address.ToString(), "/");
}

absl::Status OriginRules::Check(const HttpRequest& request) const {
  const std::string authority = request.Header("Host").value_or("");
  const std::optional<HostPort> address = ParseAuthority(authority, /*default_port=*/0);
  if (!address || !AllowsHost(address->host)) {
    return absl::PermissionDeniedError(
        "the server does not know this host name as its own; its admin can add the name with "
        "--name or --web-url");
  }
  const std::optional<std::string> origin = request.Header("Origin");
  const std::string own = (request.encrypted() ? "https://" : "http://") + authority;
  const bool foreign_origin = origin && !absl::EqualsIgnoreCase(*origin, own) &&
                              !(public_url && *origin == public_url->origin);
  // A link on another site may lead to the page, but that site may load nothing from it.
  const std::string site = request.Header("Sec-Fetch-Site").value_or("none");
  const bool foreign_fetch =
      site != "none" && site != "same-origin" &&
      (request.method() != "GET" || request.Header("Sec-Fetch-Mode").value_or("") != "navigate");
  if (!foreign_origin && !foreign_fetch) return absl::OkStatus();
  return absl::PermissionDeniedError(
      "the request comes from another site. Behind a reverse proxy, the server needs --web-url");
}

}  // namespace heminode::server::web
