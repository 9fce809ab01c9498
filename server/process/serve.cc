#include "server/process/serve.h"

#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/impl/service_type.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <spdlog/spdlog.h>

#include <atomic>
#include <chrono>
#include <fstream>
#include <iostream>
#include <memory>
#include <optional>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "heminode/run/batch_run.h"
#include "heminode/status_macros.h"
#include "server/access/address.h"
#include "server/access/token_requirement.h"
#include "server/admin/warnings.h"
#include "server/metrics/metrics.h"
#include "server/operations/planner.h"
#include "server/operations/server_status.h"
#include "server/process/sockets.h"
#include "server/rpc/credentials.h"
#include "server/rpc/services.h"
#include "server/web/web_server.h"

namespace heminode::server {
namespace {

// Counts the calls to every service.
class CallCounter final : public grpc::Server::GlobalCallbacks {
 public:
  void PreSynchronousRequest(grpc::ServerContext*) override { ++begun_; }
  void PostSynchronousRequest(grpc::ServerContext*) override { ++ended_; }

  // Whether a call has been open since this was last asked.
  bool TakeActivity() { return std::exchange(seen_ended_, ended_) != begun_; }

 private:
  std::atomic<int64_t> begun_ = 0;
  std::atomic<int64_t> ended_ = 0;
  int64_t seen_ended_ = 0;
};

void Configure(grpc::ServerBuilder& builder) {
  constexpr int kMaxRequestBytes = 64 << 20;
  builder.SetMaxReceiveMessageSize(kMaxRequestBytes);
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // Clients ping to detect a dead server. The server pings to disconnect sleeping laptops.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PING_STRIKES, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 300'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 60'000);
  // With the default of two, a busy server starts and ends a thread for most calls.
  builder.SetSyncServerOption(grpc::ServerBuilder::MAX_POLLERS, 16);
}

void WaitUntilIdle(const Queue& queue, CallCounter& calls, const web::WebServer& web,
                   const absl::Notification& stop) {
  constexpr absl::Duration kGlance = absl::Milliseconds(250);
  constexpr absl::Duration kIdleTime = absl::Seconds(3);
  for (absl::Duration idle; idle < kIdleTime && !stop.WaitForNotificationWithTimeout(kGlance);) {
    const QueueStatus status = queue.status();
    const bool active =
        calls.TakeActivity() || status.queued_jobs + status.running_jobs > 0 || web.InUse();
    idle = active ? absl::ZeroDuration() : idle + kGlance;
  }
}

// A server may run for longer than its certificate lasts.
void WaitAndWarnDaily(absl::Time certificate_expiry, const absl::Notification& stop) {
  while (!stop.WaitForNotificationWithTimeout(absl::Hours(24))) {
    if (const auto warning = CertificateWarning(certificate_expiry, absl::Now())) {
      spdlog::warn("{}", *warning);
    }
  }
}

}  // namespace

absl::Status Serve(const ServeOptions& options, const absl::Notification& stop) {
  if (!options.access.secure) {
    HEMINODE_RETURN_IF_ERROR(CheckMayServeWithoutTokens(options.data_dir, options.listen));
  }
  HEMINODE_RETURN_IF_ERROR(CheckExposure(options.listen, options.access));
  const web::WebOptions web_options = {.address = options.web,
                                       .public_url = options.web_url,
                                       .on_demand = options.exit_when_idle,
                                       .only_links = options.listen.starts_with("unix:")};
  HEMINODE_RETURN_IF_ERROR(web::CheckWebOptions(web_options, options.access, options.data_dir));
  HEMINODE_RETURN_IF_ERROR(CheckAddressIsFree(options.listen));
  HEMINODE_ASSIGN_OR_RETURN(const auto store, Store::Open(options.data_dir));
  const std::filesystem::path address_file = options.data_dir / kAddressFile;
  std::error_code ignored;
  std::filesystem::remove(address_file, ignored);
  HEMINODE_ASSIGN_OR_RETURN(const Access access, OpenAccess(options.access, *store));
  const std::optional<absl::Time> expiry =
      access.identity ? std::optional(ExpiryOf(*access.identity)) : std::nullopt;
  for (const std::string& warning : ServerWarnings(*store, options.access.secure, expiry)) {
    spdlog::warn("{}", warning);
  }
  HEMINODE_ASSIGN_OR_RETURN(const auto queue,
                            Queue::Start(*store, options.queue, operations::MakePlanner(*store)));
  operations::Backend backend = {.store = *store,
                                 .queue = *queue,
                                 .members = access.members.get(),
                                 .certificate_expiry = expiry};
  const auto service = MakeHeminodeService(backend);
  const auto admin_service = MakeAdminService(backend);
  const auto worker_service = MakeWorkerService(backend);
  HEMINODE_ASSIGN_OR_RETURN(const auto web,
                            web::WebServer::Start(web_options, options.access, access, backend));
  const auto web_service = MakeWebService(backend, *web);
  std::unique_ptr<MetricsServer> metrics;
  if (!options.metrics.empty()) {
    HEMINODE_ASSIGN_OR_RETURN(metrics, MetricsServer::Start(options.metrics, [&backend] {
                                return operations::ReadServerFigures(backend);
                              }));
  }

  auto* const calls = new CallCounter;
  grpc::Server::SetGlobalCallbacks(calls);  // It takes ownership.
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  grpc::ServerBuilder builder;
  Configure(builder);
  int port = 0;
  builder.AddListeningPort(options.listen,
                           MakeServerCredentials(access.identity, backend.authenticator), &port);
  builder.RegisterService(service.get());
  builder.RegisterService(admin_service.get());
  builder.RegisterService(worker_service.get());
  builder.RegisterService(web_service.get());
  const std::unique_ptr<grpc::Server> server = builder.BuildAndStart();
  if (server == nullptr) return absl::FailedPreconditionError("cannot listen on " + options.listen);
  server->GetHealthCheckService()->SetServingStatus("heminode.v1.Heminode", true);

  const std::string address =
      options.listen.starts_with("unix:")
          ? options.listen
          : absl::StrCat(options.listen.substr(0, options.listen.rfind(':')), ":", port);
  const std::string to_call = AddressToCall(address) + "\n";
  std::ofstream(address_file) << (options.access.secure ? "\n" : to_call) << to_call;
  spdlog::info("heminode-server {} serves {} on {}, with {} threads and {}", HEMINODE_VERSION,
               options.data_dir.string(), address, options.queue.threads, internal::VectorTarget());
  std::cout << kListeningPrefix << address << '\n';
  if (!options.web.empty()) std::cout << "web page at " << web->ListeningUrl() << '\n';
  std::cout << std::flush;

  if (options.exit_when_idle) {
    WaitUntilIdle(*queue, *calls, *web, stop);
  } else {
    WaitAndWarnDaily(expiry.value_or(absl::InfiniteFuture()), stop);
  }
  spdlog::info("stopping");
  std::filesystem::remove(address_file, ignored);
  server->GetHealthCheckService()->Shutdown();
  web->Stop();
  queue->Stop();  // This ends the watchers, which Shutdown would wait for.
  server->Shutdown(std::chrono::system_clock::now() + std::chrono::milliseconds(500));
  return absl::OkStatus();
}

}  // namespace heminode::server
