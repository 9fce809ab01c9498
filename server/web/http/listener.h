#ifndef HEMINODE_SERVER_WEB_HTTP_LISTENER_H_
#define HEMINODE_SERVER_WEB_HTTP_LISTENER_H_

#include <atomic>
#include <functional>
#include <list>
#include <memory>
#include <thread>
#include <vector>

#include "absl/base/thread_annotations.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "server/access/address.h"
#include "server/web/http/client_socket.h"

namespace heminode::server::web {

// An accepted connection.
struct OpenConnection {
  const int descriptor;
  // Set while it serves a caller who is signed in. Only other connections are closed to make room.
  std::atomic<bool> in_call = false;
  std::atomic<SteadyClock::time_point> last_request_time = SteadyClock::now();
};

// Accepts TCP connections, and serves each on its own thread. At the limit, a new connection
// replaces the one that has been idle longest, so idle and slow clients cannot keep others out.
class Listener {
 public:
  static constexpr int kMaxConnections = 256;
  using Serve = std::function<void(OpenConnection&)>;

  // Binds every address of the host. Port 0 picks a free one.
  static absl::StatusOr<std::unique_ptr<Listener>> Bind(const HostPort& address);
  // Stops, and waits for every call of `serve` to return.
  ~Listener();

  int port() const { return port_; }

  // Call it once.
  void Start(Serve serve);
  // Stops accepting, and shuts every connection down. It does not wait.
  void Stop();

 private:
  struct Entry {
    OpenConnection connection;
    bool shut_down = false;
  };

  Listener() = default;
  void AcceptConnections();
  void Admit(int descriptor);
  bool MakeRoom() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  std::vector<int> sockets_;
  int port_ = 0;
  Serve serve_;
  std::thread acceptor_;
  std::atomic<bool> stopped_ = false;
  absl::Mutex mutex_;
  std::list<std::unique_ptr<Entry>> entries_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace heminode::server::web

#endif  // HEMINODE_SERVER_WEB_HTTP_LISTENER_H_
