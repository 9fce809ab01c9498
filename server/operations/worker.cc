#include "server/operations/worker.h"

#include <optional>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "heminode/run/unit.h"
#include "heminode/status_macros.h"
#include "heminode/text/utf8.h"
#include "server/planning/fingerprint.h"
#include "server/queue/loans.h"
#include "server/work/numbers.h"

namespace heminode::server::operations {
namespace {

constexpr size_t kMaxUploadErrorBytes = 1000;

absl::Status CheckEngine(int32_t version) {
  if (version == kEngineVersion) return absl::OkStatus();
  return absl::FailedPreconditionError(
      absl::StrCat("the worker has engine version ", version, " and the server has ",
                   kEngineVersion, ", so their results differ; install the server's release"));
}

// A worker of version 0.1 sends a search's result as a message.
Numbers ToNumbers(const v1::Threshold& found) {
  return {found.has_onset_current_ua_per_cm2() ? found.onset_current_ua_per_cm2() : kUndefined,
          found.has_offset_current_ua_per_cm2() ? found.offset_current_ua_per_cm2() : kUndefined,
          found.has_limit_current_ua_per_cm2() ? found.limit_current_ua_per_cm2() : kUndefined};
}

// If the outcome is missing or the key has the wrong size, the queue will refuse the upload.
Upload ToUpload(const v1::BatchResult& result) {
  const v1::Batch& batch = result.batch();
  Upload upload = {.loan = {batch.unit(), {.batch = {batch.index(), batch.duration_us()}}},
                   .core_s = result.core_s(),
                   .result = result.tally()};
  Digest& digest = upload.loan.key.digest;
  if (batch.key().size() == digest.size()) batch.key().copy(digest.data(), digest.size());
  if (result.has_threshold()) upload.result = EncodeNumbers(ToNumbers(result.threshold()));
  if (!result.error().empty()) {
    upload.result = absl::AbortedError(internal::Utf8Prefix(result.error(), kMaxUploadErrorBytes));
  }
  return upload;
}

absl::StatusOr<ShardReport> ToReport(const v1::ExchangeBatchesRequest& request) {
  const char* fault = nullptr;
  if (request.shard() < 0 || request.shard() >= request.shard_count()) {
    fault = "shard must be from 0 up to shard_count";
  } else if (!(request.lease_s() >= 1 && request.lease_s() <= 3600)) {
    fault = "lease_s must be from 1 to 3600";
  } else if (!(request.fraction() >= 0 && request.fraction() <= 1)) {
    fault = "fraction must be from 0 to 1";
  } else if (request.results_size() > kMaxLoansPerShard) {
    fault = "the request has more results than one worker can hold";
  }
  if (fault != nullptr) return absl::InvalidArgumentError(fault);
  ShardReport report = {.shard = {request.shard(), request.shard_count(), request.worker_id(),
                                  absl::Seconds(request.lease_s())},
                        .fraction = request.fraction(),
                        .leaving = request.leaving()};
  for (const v1::BatchResult& result : request.results()) {
    report.uploads.push_back(ToUpload(result));
  }
  return report;
}

}  // namespace

absl::StatusOr<v1::Offload> GetOffload(Backend& backend, const Caller& caller,
                                       const v1::GetOffloadRequest& request) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kWorker));
  if (request.has_engine_version()) {
    HEMINODE_RETURN_IF_ERROR(CheckEngine(request.engine_version()));
  }
  HEMINODE_ASSIGN_OR_RETURN(const int64_t id, ParseJobId(request.job_id()));
  HEMINODE_ASSIGN_OR_RETURN(const JobRecord job, ReadJob(backend.store, id));
  HEMINODE_RETURN_IF_ERROR(CheckLendable(job));
  v1::Offload reply;
  reply.set_ended(HasEnded(job.progress.state));
  if (reply.ended()) return reply;
  reply.set_server_version(HEMINODE_VERSION);
  HEMINODE_ASSIGN_OR_RETURN(const std::string spec, ReadJobSpec(backend.store, id));
  HEMINODE_ASSIGN_OR_RETURN(*reply.mutable_spec(), ParseStoredSpec(spec));
  HEMINODE_ASSIGN_OR_RETURN(*reply.mutable_fingerprint(), EngineFingerprint(reply.spec()));
  return reply;
}

absl::StatusOr<v1::ExchangeBatchesResponse> ExchangeBatches(
    Backend& backend, const Caller& caller, const v1::ExchangeBatchesRequest& request) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kWorker));
  HEMINODE_RETURN_IF_ERROR(CheckEngine(request.engine_version()));
  HEMINODE_ASSIGN_OR_RETURN(const int64_t id, ParseJobId(request.job_id()));
  HEMINODE_ASSIGN_OR_RETURN(const ShardReport report, ToReport(request));
  HEMINODE_ASSIGN_OR_RETURN(const ShardOrders orders, backend.queue.Exchange(id, report));
  v1::ExchangeBatchesResponse reply;
  reply.set_done(orders.done);
  for (const auto& [unit, key] : orders.loans) {
    v1::Batch& batch = *reply.add_batches();
    batch.set_unit(unit);
    batch.set_key(key.digest.data(), key.digest.size());
    batch.set_index(key.batch.index);
    batch.set_duration_us(key.batch.duration_us);
  }
  return reply;
}

}  // namespace heminode::server::operations
