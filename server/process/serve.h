#ifndef HEMINODE_SERVER_PROCESS_SERVE_H_
#define HEMINODE_SERVER_PROCESS_SERVE_H_

#include <filesystem>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "absl/synchronization/notification.h"
#include "server/access/access.h"
#include "server/queue/queue.h"

namespace heminode::server {

// While a server runs, this file in its data directory holds two lines, each saying where to call
// it. The first is empty if the server requires tokens.
inline constexpr std::string_view kAddressFile = "server.address";
// Starts the line that a server prints on standard output once it serves.
inline constexpr std::string_view kListeningPrefix = "listening on ";

struct ServeOptions {
  std::string listen = {};
  std::filesystem::path data_dir = {};
  QueueOptions queue = {};
  AccessOptions access = {};
  std::string metrics = {};  // The address for metrics, or empty.
  std::string web = {};      // The address for the web page, or empty.
  std::string web_url = {};  // Where members open the page, if not at that address.
  // Exits a few seconds after the last job and the last call, unless the page is in use. The page
  // starts when a link to it is asked for.
  bool exit_when_idle = false;
};

// Runs the server until `stop`. Call it only once in a process.
absl::Status Serve(const ServeOptions& options, const absl::Notification& stop);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PROCESS_SERVE_H_
