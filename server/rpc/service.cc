#include "server/rpc/service.h"

#include <algorithm>
#include <atomic>
#include <random>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "heminode/status_macros.h"
#include "heminode/v1/service.grpc.pb.h"
#include "server/admin/warnings.h"
#include "server/results/estimate.h"
#include "server/results/job_reader.h"
#include "server/results/recordings.h"
#include "server/results/tables.h"
#include "server/results/trees.h"
#include "server/rpc/status.h"

namespace heminode::server {
namespace {

// Each open stream holds a thread. Other calls need threads too, so watchers may not take them all.
constexpr int kMaxWatchers = 2000;

// Watchers share about 200 updates a second. Chance keeps them out of step, since a burst of
// updates would hold up other calls.
absl::Duration WatchPause(int watchers) {
  thread_local std::minstd_rand random(std::random_device{}());
  const absl::Duration mean = std::max(absl::Milliseconds(200), watchers * absl::Milliseconds(5));
  return mean * std::uniform_real_distribution(0.5, 1.5)(random);
}

absl::Status ClientLeft() { return absl::CancelledError("the client has gone"); }

class HeminodeService final : public v1::Heminode::Service {
 public:
  HeminodeService(const Backend& backend, Identify identify)
      : backend_(backend), identify_(std::move(identify)), reader_(backend.store) {}

  grpc::Status SubmitJob(grpc::ServerContext* context, const v1::SubmitJobRequest* request,
                         v1::Job* reply) override {
    return Answer(context, reply, [&](const Caller& caller) {
      return server::SubmitJob(backend_, caller, *request);
    });
  }

  grpc::Status EstimateJob(grpc::ServerContext* context, const v1::EstimateJobRequest* request,
                           v1::Estimate* reply) override {
    return Answer(context, reply, [&](const Caller&) {
      return server::EstimateJob(backend_.store, backend_.queue.status().threads, *request);
    });
  }

  grpc::Status GetJob(grpc::ServerContext* context, const v1::GetJobRequest* request,
                      v1::Job* reply) override {
    return Answer(context, reply,
                  [&](const Caller&) { return server::GetJob(backend_, *request); });
  }

  grpc::Status ListJobs(grpc::ServerContext* context, const v1::ListJobsRequest* request,
                        v1::ListJobsResponse* reply) override {
    return Answer(context, reply,
                  [&](const Caller&) { return server::ListJobs(backend_, *request); });
  }

  grpc::Status WatchJob(grpc::ServerContext* context, const v1::WatchJobRequest* request,
                        grpc::ServerWriter<v1::Job>* writer) override {
    return Stream(context, writer, [&](auto sink) {
      const absl::Cleanup leave = [this] { --watchers_; };
      if (++watchers_ > kMaxWatchers) {
        return absl::ResourceExhaustedError(
            absl::StrCat("the server has its limit of ", kMaxWatchers, " watchers"));
      }
      // A watch can last for days, and ends if its token is revoked meanwhile.
      return server::WatchJob(backend_, *request, sink, [&]() -> absl::StatusOr<absl::Duration> {
        if (context->IsCancelled()) return ClientLeft();
        HEMINODE_RETURN_IF_ERROR(identify_(*context).status());
        return WatchPause(watchers_);
      });
    });
  }

  grpc::Status CancelJob(grpc::ServerContext* context, const v1::CancelJobRequest* request,
                         v1::Job* reply) override {
    return Answer(context, reply, [&](const Caller& caller) {
      return server::CancelJob(backend_, caller, *request);
    });
  }

  grpc::Status DeleteJob(grpc::ServerContext* context, const v1::DeleteJobRequest* request,
                         v1::DeleteJobResponse* reply) override {
    return Answer(context, reply, [&](const Caller& caller) {
      return server::DeleteJob(backend_, caller, *request);
    });
  }

  grpc::Status ListResults(grpc::ServerContext* context, const v1::ListResultsRequest* request,
                           v1::ListResultsResponse* reply) override {
    return Answer(context, reply,
                  [&](const Caller&) { return server::ListResults(reader_, *request); });
  }

  grpc::Status ListSummaries(grpc::ServerContext* context, const v1::ListSummariesRequest* request,
                             v1::ListSummariesResponse* reply) override {
    return Answer(context, reply,
                  [&](const Caller&) { return server::ListSummaries(reader_, *request); });
  }

  grpc::Status StreamSpikes(grpc::ServerContext* context, const v1::StreamSpikesRequest* request,
                            grpc::ServerWriter<v1::SpikeChunk>* writer) override {
    return Stream(context, writer,
                  [&](auto sink) { return server::StreamSpikes(reader_, *request, sink); });
  }

  grpc::Status StreamHistograms(grpc::ServerContext* context,
                                const v1::StreamHistogramsRequest* request,
                                grpc::ServerWriter<v1::Histogram>* writer) override {
    return Stream(context, writer,
                  [&](auto sink) { return server::StreamHistograms(reader_, *request, sink); });
  }

  grpc::Status StreamTrace(grpc::ServerContext* context, const v1::StreamTraceRequest* request,
                           grpc::ServerWriter<v1::TraceChunk>* writer) override {
    return Stream(context, writer,
                  [&](auto sink) { return server::StreamTrace(reader_, *request, sink); });
  }

  grpc::Status EnumerateTrees(grpc::ServerContext* context,
                              const v1::EnumerateTreesRequest* request,
                              grpc::ServerWriter<v1::EnumerateTreesResponse>* writer) override {
    return Stream(context, writer,
                  [&](auto sink) { return server::EnumerateTrees(*request, sink); });
  }

  grpc::Status ParseTree(grpc::ServerContext* context, const v1::ParseTreeRequest* request,
                         v1::Tree* reply) override {
    return Answer(context, reply, [&](const Caller&) { return server::ParseTree(*request); });
  }

  grpc::Status ReadTree(grpc::ServerContext* context, const v1::ReadTreeRequest* request,
                        v1::ReadTreeResponse* reply) override {
    return Answer(context, reply, [&](const Caller&) { return server::ReadTree(*request); });
  }

  grpc::Status FormatTree(grpc::ServerContext* context, const v1::FormatTreeRequest* request,
                          grpc::ServerWriter<v1::FormatTreeResponse>* writer) override {
    return Stream(context, writer, [&](auto sink) { return server::FormatTree(*request, sink); });
  }

  grpc::Status GetServerStatus(grpc::ServerContext* context, const v1::GetServerStatusRequest*,
                               v1::ServerStatus* reply) override {
    return Answer(context, reply, [&](const Caller& caller) -> absl::StatusOr<v1::ServerStatus> {
      HEMINODE_ASSIGN_OR_RETURN(v1::ServerStatus status, server::GetServerStatus(backend_, caller));
      for (const std::string& warning : ServerWarnings(backend_.store, caller.has_token)) {
        status.add_warnings(warning);
      }
      return status;
    });
  }

 private:
  absl::Status Admit(const grpc::ServerContext& context,
                     absl::FunctionRef<absl::Status(const Caller&)> handle) const {
    HEMINODE_ASSIGN_OR_RETURN(const Caller caller, identify_(context));
    return handle(caller);
  }

  template <typename Reply, typename Handler>
  grpc::Status Answer(grpc::ServerContext* context, Reply* reply, Handler handle) const {
    return ToGrpcStatus(Admit(*context, [&](const Caller& caller) -> absl::Status {
      HEMINODE_ASSIGN_OR_RETURN(*reply, handle(caller));
      return absl::OkStatus();
    }));
  }

  template <typename Message, typename Handler>
  grpc::Status Stream(grpc::ServerContext* context, grpc::ServerWriter<Message>* writer,
                      Handler handle) const {
    const auto write = [writer](const Message& message) {
      return writer->Write(message) ? absl::OkStatus() : ClientLeft();
    };
    return ToGrpcStatus(
        Admit(*context, [&](const Caller&) { return handle(Sink<Message>(write)); }));
  }

  const Backend backend_;
  const Identify identify_;
  JobReader reader_;
  std::atomic<int> watchers_ = 0;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeService(const Backend& backend, Identify identify) {
  return std::make_unique<HeminodeService>(backend, std::move(identify));
}

}  // namespace heminode::server
