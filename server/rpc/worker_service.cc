#include "server/rpc/worker_service.h"

#include <optional>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "heminode/status_macros.h"
#include "heminode/utf8.h"
#include "heminode/v1/worker.grpc.pb.h"
#include "server/planning/fingerprint.h"
#include "server/queue/cache_format.h"
#include "server/queue/loans.h"
#include "server/rpc/status.h"

namespace heminode::server {
namespace {

constexpr size_t kMaxUploadErrorBytes = 1000;

absl::Status CheckEngine(int32_t version) {
  if (version == kEngineVersion) return absl::OkStatus();
  return absl::FailedPreconditionError(
      absl::StrCat("the worker has engine version ", version, " and the server has ",
                   kEngineVersion, ", so their results differ; install the server's release"));
}

Threshold ToCoreThreshold(const v1::Threshold& message) {
  Threshold found;
  if (message.has_onset_current_ua_per_cm2()) found.onset = message.onset_current_ua_per_cm2();
  if (message.has_offset_current_ua_per_cm2()) found.offset = message.offset_current_ua_per_cm2();
  if (message.has_limit_current_ua_per_cm2()) found.limit = message.limit_current_ua_per_cm2();
  return found;
}

// A missing outcome or a key of the wrong size makes an upload that the queue refuses.
Upload ToUpload(const v1::BatchResult& result) {
  const v1::Batch& batch = result.batch();
  Upload upload = {.loan = {batch.unit(), {.batch = {batch.index(), batch.duration_us()}}},
                   .core_s = result.core_s(),
                   .result = result.tally()};
  Digest& digest = upload.loan.key.digest;
  if (batch.key().size() == digest.size()) batch.key().copy(digest.data(), digest.size());
  if (result.has_threshold()) upload.result = EncodeThreshold(ToCoreThreshold(result.threshold()));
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
    fault = "there are more results than a worker is ever lent";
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

class WorkerService final : public v1::Worker::Service {
 public:
  WorkerService(const Store& store, Queue& queue) : store_(store), queue_(queue) {}

  grpc::Status GetOffload(grpc::ServerContext*, const v1::GetOffloadRequest* request,
                          v1::Offload* reply) override {
    return ToGrpcStatus(Describe(*request, *reply));
  }

  grpc::Status ExchangeBatches(grpc::ServerContext*, const v1::ExchangeBatchesRequest* request,
                               v1::ExchangeBatchesResponse* reply) override {
    return ToGrpcStatus(Exchange(*request, *reply));
  }

 private:
  absl::Status Describe(const v1::GetOffloadRequest& request, v1::Offload& reply) const {
    if (request.has_engine_version()) {
      HEMINODE_RETURN_IF_ERROR(CheckEngine(request.engine_version()));
    }
    HEMINODE_ASSIGN_OR_RETURN(const int64_t id, ParseJobId(request.job_id()));
    HEMINODE_ASSIGN_OR_RETURN(const JobRecord job, ReadJob(store_, id));
    HEMINODE_RETURN_IF_ERROR(CheckLendable(job));
    reply.set_ended(HasEnded(job.progress.state));
    if (reply.ended()) return absl::OkStatus();
    HEMINODE_ASSIGN_OR_RETURN(*reply.mutable_fingerprint(), EngineFingerprint());
    HEMINODE_ASSIGN_OR_RETURN(const std::string spec, ReadJobSpec(store_, id));
    if (reply.mutable_spec()->ParseFromString(spec)) return absl::OkStatus();
    return absl::DataLossError("the job's stored spec is damaged");
  }

  absl::Status Exchange(const v1::ExchangeBatchesRequest& request,
                        v1::ExchangeBatchesResponse& reply) const {
    HEMINODE_RETURN_IF_ERROR(CheckEngine(request.engine_version()));
    HEMINODE_ASSIGN_OR_RETURN(const int64_t id, ParseJobId(request.job_id()));
    HEMINODE_ASSIGN_OR_RETURN(const ShardReport report, ToReport(request));
    HEMINODE_ASSIGN_OR_RETURN(const ShardOrders orders, queue_.Exchange(id, report));
    reply.set_done(orders.done);
    for (const auto& [unit, key] : orders.loans) {
      v1::Batch& batch = *reply.add_batches();
      batch.set_unit(unit);
      batch.set_key(key.digest.data(), key.digest.size());
      batch.set_index(key.batch.index);
      batch.set_duration_us(key.batch.duration_us);
    }
    return absl::OkStatus();
  }

  const Store& store_;
  Queue& queue_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeWorkerService(const Store& store, Queue& queue) {
  return std::make_unique<WorkerService>(store, queue);
}

}  // namespace heminode::server
