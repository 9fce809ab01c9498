#ifndef HEMINODE_SERVER_METRICS_METRICS_H_
#define HEMINODE_SERVER_METRICS_METRICS_H_

#include <functional>
#include <memory>
#include <string>
#include <thread>

#include "absl/status/statusor.h"

namespace heminode::v1 {
class ServerStatus;
}  // namespace heminode::v1
namespace httplib {
class Server;
}  // namespace httplib

namespace heminode::server {

// Serves /metrics for Prometheus over plain HTTP, until it is destroyed. The figures name no user
// and no job.
class MetricsServer {
 public:
  using ReadStatus = std::function<absl::StatusOr<v1::ServerStatus>()>;

  // `address` is HOST:PORT, or a port alone for loopback.
  static absl::StatusOr<std::unique_ptr<MetricsServer>> Start(const std::string& address,
                                                              ReadStatus read_status);
  ~MetricsServer();

 private:
  explicit MetricsServer(std::unique_ptr<httplib::Server> http);

  const std::unique_ptr<httplib::Server> http_;
  std::thread listener_;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_METRICS_METRICS_H_
