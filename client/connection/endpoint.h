#ifndef CLIENT_CONNECTION_ENDPOINT_H_
#define CLIENT_CONNECTION_ENDPOINT_H_

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "client/interface/command.h"

namespace heminode::client {

// Which server to call, and with which credentials.
struct Endpoint {
  std::string server;       // HOST:PORT or unix:PATH. Empty for the private server.
  std::string certificate;  // PEM text to trust.
  std::string token;
  std::string data_dir;  // The private server's data directory. Empty for its default.
  // Even without a certificate, a token is sent to another machine only over TLS, and the server is
  // checked against the system's certificate authorities. This option sends it unencrypted instead.
  bool no_tls = false;
  // How long to keep trying a server that has answered before.
  double retry_for_s = 600;
  // How to use a private server if this server is unreachable. Empty if a private server would not
  // help.
  std::string private_server_advice = {};
};

// --server, --token, --certificate and the rest.
std::vector<Flag> ConnectionFlags();

// Flags override the environment, which overrides the saved login. The saved token and certificate
// are used only for the saved server.
absl::StatusOr<Endpoint> ChooseEndpoint(const Arguments& arguments);

// Where the login is saved, as {"server": ..., "certificate": ..., "token": ...}.
std::string SavedLoginPath();

// Whether an address is a Unix socket or on loopback.
bool IsLocalAddress(std::string_view address);

// A command line to suggest to the user: `words`, with the flags that chose the server.
std::string SuggestedCommand(std::string_view words, const Arguments& arguments);

}  // namespace heminode::client

#endif  // CLIENT_CONNECTION_ENDPOINT_H_
