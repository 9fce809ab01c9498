#include "server/worker/shard.h"

#include <algorithm>
#include <deque>
#include <random>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "client/output/console.h"
#include "heminode/run/batch_run.h"
#include "heminode/status_macros.h"
#include "server/kinds/registry.h"
#include "server/planning/fingerprint.h"
#include "server/planning/plan.h"
#include "server/work/clocks.h"
#include "server/work/exceptions.h"
#include "server/worker/compute.h"

namespace heminode::worker {
namespace {

using server::SteadyTime;

constexpr absl::Duration kIdlePause = absl::Milliseconds(250);
// This limits the delay in reporting progress and in noticing a cancel.
constexpr absl::Duration kMaxCallInterval = absl::Seconds(3);
// Slurm may start a shard while the server restarts, but a wrong address must not occupy cores for
// long.
constexpr double kFirstContactS = 60;

absl::StatusOr<v1::Offload> FetchOffload(client::Connection& connection, const std::string& job_id,
                                         const std::atomic<bool>& stop) {
  v1::GetOffloadRequest request;
  request.set_job_id(job_id);
  request.set_engine_version(kEngineVersion);
  const absl::Duration deadline =
      SteadyTime() + absl::Seconds(std::min(kFirstContactS, connection.endpoint().retry_for_s));
  while (true) {
    absl::StatusOr<v1::Offload> offload = connection.Call<v1::Offload>(request);
    if (!absl::IsUnavailable(offload.status()) || stop || SteadyTime() >= deadline) return offload;
  }
}

absl::Status CheckFingerprint(const v1::Offload& offload) {
  HEMINODE_ASSIGN_OR_RETURN(const std::string fingerprint,
                            server::EngineFingerprint(offload.spec()));
  if (fingerprint == offload.fingerprint()) return absl::OkStatus();
  return absl::FailedPreconditionError(absl::StrCat(
      "this machine (", std::string(internal::VectorTarget()),
      ") does not compute the same bits as the server; both need the same release, and both or "
      "neither a CPU with FMA"));
}

bool IsSameBatch(const v1::Batch& a, const v1::Batch& b) {
  return a.key() == b.key() && a.index() == b.index() && a.duration_us() == b.duration_us();
}

class ShardLoop {
 public:
  ShardLoop(client::Connection& connection, server::Plan plan, const ShardOptions& options,
            const std::atomic<bool>& stop)
      : connection_(connection), plan_(std::move(plan)), stop_(stop) {
    request_.set_job_id(options.job_id);
    request_.set_engine_version(kEngineVersion);
    request_.set_shard(options.shard);
    request_.set_shard_count(options.shard_count);
    request_.set_lease_s(options.lease_s);
    std::random_device source;
    request_.set_worker_id(std::uniform_int_distribution<uint64_t>()(source));
  }

  absl::Status Run() {
    while (!done_) {
      if (held_.empty() || IsCallDue()) {
        Exchange(/*fraction=*/0);
        if (held_.empty() && !done_) absl::SleepFor(kIdlePause);
      }
      if (!held_.empty()) ComputeNext();
    }
    client::Tell(absl::StrFormat("Shard %d of %d of job %s computed %d batches in %.1f core-s.",
                                 request_.shard(), request_.shard_count(), request_.job_id(),
                                 batches_, core_s_));
    return status_;
  }

 private:
  bool IsCallDue() const { return stop_ || SteadyTime() >= call_time_; }

  void Exchange(double fraction) {
    request_.set_fraction(std::clamp(fraction, 0.0, 1.0));
    request_.set_leaving(stop_ || !status_.ok());
    const auto reply = connection_.Call<v1::ExchangeBatchesResponse>(request_);
    status_.Update(reply.status());
    request_.clear_results();
    held_.clear();
    done_ = !reply.ok() || reply->done() || request_.leaving();
    if (!done_) held_.assign(reply->batches().begin(), reply->batches().end());
    call_time_ = SteadyTime() + std::min(kMaxCallInterval, absl::Seconds(request_.lease_s()) / 6);
  }

  void ComputeNext() {
    const v1::Batch batch = held_.front();
    if (const absl::Status made = MakeWork(batch); !made.ok()) {
      if (!absl::IsCancelled(made)) status_.Update(made);
      Exchange(/*fraction=*/0);
      return;
    }
    const auto is_held = [&] { return !held_.empty() && IsSameBatch(held_.front(), batch); };
    absl::StatusOr<v1::BatchResult> result = Compute(*work_, batch, [&](double fraction) {
      if (is_held() && IsCallDue()) Exchange(fraction);
      return is_held();
    });
    if (absl::IsResourceExhausted(result.status())) {
      status_.Update(result.status());
      Exchange(/*fraction=*/0);
    }
    if (!result.ok() || !is_held()) return;
    held_.pop_front();
    ++batches_;
    core_s_ += result->core_s();
    *request_.add_results() = *std::move(result);
  }

  absl::Status MakeWork(const v1::Batch& batch) {
    if (batch.unit() >= plan_.unit_count()) {  // The job has begun another round.
      HEMINODE_ASSIGN_OR_RETURN(const v1::Offload offload,
                                FetchOffload(connection_, request_.job_id(), stop_));
      if (offload.ended()) return absl::CancelledError();
      work_.reset();
      HEMINODE_ASSIGN_OR_RETURN(plan_, server::RestorePlan(offload.spec()));
    }
    if (batch.unit() != work_unit_ && batch.unit() >= 0 && batch.unit() < plan_.unit_count()) {
      HEMINODE_ASSIGN_OR_RETURN(
          work_, server::CatchExceptions("the worker", [&] { return plan_.WorkAt(batch.unit()); }));
      work_unit_ = batch.unit();
    }
    if (work_ && std::ranges::equal(work_->digest(), batch.key())) {
      return absl::OkStatus();
    }
    return absl::FailedPreconditionError(
        absl::StrCat("this worker and the server disagree on unit ", batch.unit(),
                     "; install the same release"));
  }

  client::Connection& connection_;
  server::Plan plan_;
  const std::atomic<bool>& stop_;

  v1::ExchangeBatchesRequest request_;  // Results are collected here until the next call.
  std::deque<v1::Batch> held_;
  absl::Duration call_time_;
  bool done_ = false;
  absl::Status status_;

  server::WorkPtr work_;
  int64_t work_unit_ = -1;
  int64_t batches_ = 0;
  double core_s_ = 0;
};

}  // namespace

absl::Status RunShard(client::Connection& connection, const ShardOptions& options,
                      const std::atomic<bool>& stop) {
  HEMINODE_ASSIGN_OR_RETURN(const v1::Offload offload,
                            FetchOffload(connection, options.job_id, stop));
  if (offload.ended()) {
    client::Tell(absl::StrCat("Job ", options.job_id, " has ended, so there is nothing to do."));
    return absl::OkStatus();
  }
  if (offload.server_version().empty()) {
    return absl::FailedPreconditionError(
        "this worker needs a server of version 0.2.0 or later; upgrade the server, or use its own "
        "worker");
  }
  HEMINODE_RETURN_IF_ERROR(CheckFingerprint(offload));
  HEMINODE_ASSIGN_OR_RETURN(server::Plan plan, server::RestorePlan(offload.spec()));
  return ShardLoop(connection, std::move(plan), options, stop).Run();
}

}  // namespace heminode::worker
