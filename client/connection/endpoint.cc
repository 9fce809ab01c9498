#include "client/connection/endpoint.h"

#include <arpa/inet.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <nlohmann/json.hpp>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/flags/files.h"
#include "client/flags/numbers.h"
#include "client/output/text.h"
#include "heminode/status_macros.h"

namespace heminode::client {
namespace {

std::string Variable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

absl::StatusOr<Endpoint> ReadSavedLogin() {
  const std::string path = SavedLoginPath();
  if (access(path.c_str(), F_OK) != 0) return Endpoint();
  HEMINODE_ASSIGN_OR_RETURN(const std::string text, ReadInput(path, /*max_mib=*/1));
  try {
    const auto login = nlohmann::json::parse(text);
    return Endpoint{.server = login.at("server").get<std::string>(),
                    .certificate = login.value("certificate", ""),
                    .token = login.value("token", "")};
  } catch (const nlohmann::json::exception&) {
    // The library's message may quote the token.
    return absl::InvalidArgumentError(absl::StrCat(
        "the saved login in ", path, " is damaged; run `heminode login` again, or delete it"));
  }
}

absl::Status CheckAddress(const std::string& address) {
  if (address.starts_with("unix:")) return absl::OkStatus();
  const size_t colon = address.rfind(':');
  if (colon == std::string::npos || colon == 0 || absl::StrContains(address, '/') ||
      !ParseInteger(address.substr(colon + 1), 1, 65'535).ok()) {
    return absl::InvalidArgumentError(
        absl::StrCat("a server's address is HOST:PORT, not ", Quoted(address)));
  }
  return absl::OkStatus();
}

absl::Status ChooseCredentials(const Arguments& arguments, Endpoint& endpoint) {
  const std::string token = arguments.Value("token").value_or(Variable("HEMINODE_TOKEN"));
  if (!token.empty()) endpoint.token = std::string(absl::StripAsciiWhitespace(token));
  if (!std::ranges::all_of(endpoint.token, absl::ascii_isgraph)) {
    return absl::InvalidArgumentError(
        "the token holds a space or another character that no token can contain");
  }
  const std::string path =
      arguments.Value("certificate").value_or(Variable("HEMINODE_CERTIFICATE"));
  if (arguments.Has("certificate")) endpoint.certificate.clear();
  if (path.empty()) return absl::OkStatus();
  HEMINODE_ASSIGN_OR_RETURN(endpoint.certificate, ReadInput(path, /*max_mib=*/4));
  if (!absl::StrContains(endpoint.certificate, "-----BEGIN CERTIFICATE-----")) {
    return absl::InvalidArgumentError(absl::StrCat("'", path, "' holds no PEM certificate"));
  }
  return absl::OkStatus();
}

// Where a private server keeps its data by default, quoted for a shell.
std::string DefaultDataDirectory() {
  const std::string chosen = Variable("HEMINODE_DATA_DIR");
  if (!chosen.empty()) return ShellWord(chosen);
  const std::string data_home = Variable("XDG_DATA_HOME");
  return data_home.starts_with('/') ? ShellWord(data_home + "/heminode")
                                    : "~/.local/share/heminode";
}

std::string PrivateServerAdvice(const Arguments& arguments) {
  const std::string flag = absl::StrCat("`--data-dir ", DefaultDataDirectory(), "`");
  if (arguments.Has("server")) {
    return absl::StrCat("To use a private server instead, replace --server with ", flag, ".");
  }
  return absl::StrCat("The address comes from ",
                      Variable("HEMINODE_SERVER").empty()
                          ? "the saved login, which `heminode login HOST:PORT` replaces"
                          : "HEMINODE_SERVER",
                      ". To use a private server instead, add ", flag, ".");
}

}  // namespace

std::vector<Flag> ConnectionFlags() {
  std::vector<Flag> flags = {
      {"server", "HOST:PORT",
       "The server (default: HEMINODE_SERVER, the saved login, or a private one)"},
      {"token", "TOKEN", "Your token; HEMINODE_TOKEN keeps it out of the process list"},
      {"certificate", "FILE", "The server's certificate, for TLS (or HEMINODE_CERTIFICATE)"},
      {"no-tls", "", "Send the token unencrypted, to a server that has no TLS"},
      {"data-dir", "DIR",
       "Use a private server with its cache here (default: HEMINODE_DATA_DIR, or "
       "~/.local/share/heminode)"},
      {"retry-for", "SECONDS", "How long to wait for a lost server to return (default 600)"}};
  for (Flag& flag : flags) flag.group = "Server";
  return flags;
}

absl::StatusOr<Endpoint> ChooseEndpoint(const Arguments& arguments) {
  if (arguments.Has("server") && arguments.Has("data-dir")) {
    return absl::InvalidArgumentError(
        "give --server, or --data-dir for a private server, not both");
  }
  Endpoint endpoint = {.data_dir = arguments.Value("data-dir").value_or("")};
  if (endpoint.data_dir.empty()) {
    const std::string named = arguments.Value("server").value_or(Variable("HEMINODE_SERVER"));
    const absl::StatusOr<Endpoint> saved = ReadSavedLogin();
    if (named.empty() && !saved.ok()) return saved.status();
    if (saved.ok() && (named.empty() || named == saved->server)) endpoint = *saved;
    if (!named.empty()) endpoint.server = named;
  }
  if (!endpoint.server.empty()) {
    HEMINODE_RETURN_IF_ERROR(CheckAddress(endpoint.server));
    HEMINODE_RETURN_IF_ERROR(ChooseCredentials(arguments, endpoint));
    endpoint.no_tls = arguments.Has("no-tls");
    endpoint.private_server_advice = PrivateServerAdvice(arguments);
  }
  if (const auto text = arguments.Value("retry-for")) {
    HEMINODE_ASSIGN_OR_RETURN(endpoint.retry_for_s,
                              AboutFlag("retry-for", ParseInteger(*text, 0, 1'000'000'000)));
  }
  return endpoint;
}

std::string SavedLoginPath() {
  const std::string config = Variable("XDG_CONFIG_HOME");
  return (config.empty() ? Variable("HOME") + "/.config" : config) + "/heminode/login.json";
}

bool IsLocalAddress(std::string_view address) {
  const std::string host(address.substr(0, address.rfind(':')));
  in_addr number = {};
  return address.starts_with("unix:") || absl::EqualsIgnoreCase(host, "localhost") ||
         host == "[::1]" ||
         (inet_pton(AF_INET, host.c_str(), &number) == 1 && ntohl(number.s_addr) >> 24 == 127);
}

std::string SuggestedCommand(std::string_view words, const Arguments& arguments) {
  std::string command = "heminode " + std::string(words);
  for (const char* flag : {"server", "certificate", "data-dir"}) {
    if (const auto value = arguments.Value(flag)) {
      absl::StrAppend(&command, " --", flag, " ", ShellWord(*value));
    }
  }
  return arguments.Has("no-tls") ? command + " --no-tls" : command;
}

}  // namespace heminode::client
