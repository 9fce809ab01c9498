#include "server/operations/server_status.h"

#include <string>

#include "heminode/run/batch_run.h"
#include "heminode/run/unit.h"
#include "heminode/status_macros.h"
#include "server/admin/warnings.h"
#include "server/operations/message_text.h"
#include "server/store/cache.h"

namespace heminode::server::operations {

absl::StatusOr<v1::ServerStatus> GetServerStatus(Backend& backend, const Caller& caller,
                                                 const v1::GetServerStatusRequest&) {
  HEMINODE_ASSIGN_OR_RETURN(v1::ServerStatus status, ReadServerFigures(backend));
  status.set_user(MessageText(caller.name));
  for (const std::string& warning :
       ServerWarnings(backend.store, backend.members != nullptr, backend.certificate_expiry)) {
    status.add_warnings(warning);
  }
  return status;
}

absl::StatusOr<v1::ServerStatus> ReadServerFigures(const Backend& backend) {
  HEMINODE_ASSIGN_OR_RETURN(const CacheTotals cache, ReadCacheTotals(backend.store));
  const QueueStatus queue = backend.queue.status();
  v1::ServerStatus status;
  status.set_version(HEMINODE_VERSION);
  status.set_engine_version(kEngineVersion);
  status.set_vector_target(std::string(internal::VectorTarget()));
  status.set_uptime_s(absl::ToDoubleSeconds(absl::Now() - backend.start_time));
  status.set_threads(queue.threads);
  status.set_busy_threads(queue.busy_threads);
  status.set_queued_jobs(queue.queued_jobs);
  status.set_running_jobs(queue.running_jobs);
  status.set_pending_units(queue.pending_units);
  status.set_cache_entries(cache.entries);
  status.set_cache_bytes(cache.bytes);
  status.set_cache_hits(cache.hits);
  status.set_cache_misses(cache.misses);
  status.set_spent_core_s(cache.spent_core_s);
  status.set_saved_core_s(cache.saved_core_s);
  status.set_storage_error(MessageText(queue.storage_error));
  if (backend.certificate_expiry) {
    status.mutable_certificate_expire_time()->set_seconds(
        absl::ToUnixSeconds(*backend.certificate_expiry));
  }
  return status;
}

}  // namespace heminode::server::operations
