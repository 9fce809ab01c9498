#include "server/metrics/metrics.h"

#include <spdlog/spdlog.h>

#include <utility>

#include "absl/memory/memory.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "heminode/status_macros.h"
#include "heminode/v1/service.pb.h"
#include "server/access/address.h"
#include "server/web/http/exchange.h"

namespace heminode::server {
namespace {

std::string PrometheusText(const v1::ServerStatus& status) {
  std::string text;
  const auto add = [&](const std::string& name, const char* help, double value,
                       const std::string& labels = "") {
    absl::StrAppendFormat(&text,
                          "# HELP heminode_%1$s %2$s\n# TYPE heminode_%1$s %3$s\n"
                          "heminode_%1$s%4$s %5$.15g\n",
                          name, help, name.ends_with("_total") ? "counter" : "gauge", labels,
                          value);
  };
  add("build_info", "The running version.", 1,
      absl::StrFormat(R"({version="%s",engine_version="%d",vector_target="%s"})", status.version(),
                      status.engine_version(), status.vector_target()));
  add("uptime_seconds", "Time since the server started.", status.uptime_s());
  add("threads", "Threads that simulate.", status.threads());
  add("busy_threads", "Threads that are simulating now.", status.busy_threads());
  add("queued_jobs", "Jobs that have not started.", status.queued_jobs());
  add("running_jobs", "Jobs that have started and not ended.", status.running_jobs());
  add("pending_units", "Units that jobs have yet to finish.", status.pending_units());
  add("cache_entries", "Entries in the cache.", status.cache_entries());
  add("cache_bytes", "The size of the cache.", status.cache_bytes());
  add("cache_hits_total", "Units found in the cache.", status.cache_hits());
  add("cache_misses_total", "Units simulated.", status.cache_misses());
  add("spent_core_seconds_total", "Core time spent simulating.", status.spent_core_s());
  add("saved_core_seconds_total", "Core time that hits would have cost.", status.saved_core_s());
  add("storage_failing", "1 while results cannot be stored.", !status.storage_error().empty());
  if (status.has_certificate_expire_time()) {
    add("certificate_expiry_timestamp_seconds", "When the certificate expires, in Unix time.",
        status.certificate_expire_time().seconds());
  }
  return text;
}

web::HttpReply AnswerScrape(const web::HttpRequest& request,
                            const MetricsServer::ReadStatus& read_status) {
  if (request.path() != "/metrics" || (request.method() != "GET" && request.method() != "HEAD"))
    return {.status = 404};
  const absl::StatusOr<v1::ServerStatus> status = read_status();
  if (!status.ok()) {
    return {.status = 503,
            .content_type = "text/plain",
            .body = absl::StrCat(status.status().message(), "\n")};
  }
  return {.content_type = "text/plain; version=0.0.4", .body = PrometheusText(*status)};
}

}  // namespace

absl::StatusOr<std::unique_ptr<MetricsServer>> MetricsServer::Start(const std::string& address,
                                                                    ReadStatus read_status) {
  const bool port_alone = address.find_first_not_of("0123456789") == std::string::npos;
  HEMINODE_ASSIGN_OR_RETURN(HostPort where,
                            ParseHostPort(port_alone ? "127.0.0.1:" + address : address));
  absl::StatusOr<std::unique_ptr<web::Listener>> listener = web::Listener::Bind(where);
  if (!listener.ok()) {
    return absl::UnavailableError(absl::StrCat("cannot serve metrics on ", where.ToString(),
                                               ": is the port in use, or the host not this one?"));
  }
  where.port = (*listener)->port();
  (*listener)->Start([read_status = std::move(read_status)](web::OpenConnection& connection) {
    web::ServeHttp(connection, /*tls=*/nullptr,
                   [&](web::HttpRequest& request) { return AnswerScrape(request, read_status); });
  });
  spdlog::info("metrics are at http://{}/metrics", where.ToString());
  return absl::WrapUnique(new MetricsServer(*std::move(listener)));
}

}  // namespace heminode::server
