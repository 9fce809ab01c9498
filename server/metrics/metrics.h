#ifndef HEMINODE_SERVER_METRICS_METRICS_H_
#define HEMINODE_SERVER_METRICS_METRICS_H_

#include <functional>
#include <memory>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "server/web/http/listener.h"

namespace heminode::v1 {
class ServerStatus;
}  // namespace heminode::v1

namespace heminode::server {

// Serves /metrics for Prometheus over plain HTTP, until it is destroyed. The figures name no user
// and no job.
class MetricsServer {
 public:
  using ReadStatus = std::function<absl::StatusOr<v1::ServerStatus>()>;

  // `address` is HOST:PORT, or a port alone for loopback.
  static absl::StatusOr<std::unique_ptr<MetricsServer>> Start(const std::string& address,
                                                              ReadStatus read_status);

 private:
  explicit MetricsServer(std::unique_ptr<web::Listener> listener)
      : listener_(std::move(listener)) {}

  const std::unique_ptr<web::Listener> listener_;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_METRICS_METRICS_H_
