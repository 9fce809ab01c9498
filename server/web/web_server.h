#ifndef HEMINODE_SERVER_WEB_WEB_SERVER_H_
#define HEMINODE_SERVER_WEB_WEB_SERVER_H_

#include <filesystem>
#include <memory>
#include <string>

#include "absl/base/thread_annotations.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "heminode/v1/web.pb.h"
#include "server/access/access.h"
#include "server/access/address.h"
#include "server/operations/operation.h"

namespace heminode::server::web {

class Listener;
class Site;

struct WebOptions {
  std::string address = {};     // HOST:PORT, or empty.
  std::string public_url = {};  // Where members open the page, if not at `address`.
  // Without an address, serves the page on loopback once a link is asked for.
  bool on_demand = false;
  // A server without tokens then takes no name at sign-in. It is for a server whose gRPC address is
  // a Unix socket, so that the page lets in only those whom the socket lets in.
  bool only_links = false;
};

// Applies the rules for --listen to the page's address and to its public URL.
absl::Status CheckWebOptions(const WebOptions& options, const AccessOptions& access,
                             const std::filesystem::path& data_dir);

// Serves the web page, if the options ask for one. Thread-safe.
class WebServer {
 public:
  // `backend` must outlive it.
  static absl::StatusOr<std::unique_ptr<WebServer>> Start(const WebOptions& options,
                                                          const AccessOptions& access_options,
                                                          const Access& access,
                                                          operations::Backend& backend);
  // Waits for the calls that are running.
  ~WebServer();

  // The URL of the address that the page is served on. Empty if it is not being served.
  std::string ListeningUrl() const;

  absl::StatusOr<v1::SignInLink> CreateSignInLink(const Caller& caller,
                                                  const v1::CreateSignInLinkRequest& request);

  // Whether someone has used the page, or asked for a link, in the last few minutes.
  bool InUse() const;

  // Closes every connection, without waiting.
  void Stop();

 private:
  WebServer(WebOptions options, operations::Backend& backend);
  absl::Status Listen(const std::string& address) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  const WebOptions options_;
  operations::Backend& backend_;
  std::unique_ptr<Site> site_;
  mutable absl::Mutex mutex_;
  HostPort address_ ABSL_GUARDED_BY(mutex_);
  std::unique_ptr<Listener> listener_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace heminode::server::web

#endif  // HEMINODE_SERVER_WEB_WEB_SERVER_H_
