#include "heminode/v1/service.grpc.pb.h"
#include "server/operations/fit.h"
#include "server/operations/jobs.h"
#include "server/operations/results.h"
#include "server/operations/server_status.h"
#include "server/operations/specs.h"
#include "server/operations/tree_files.h"
#include "server/operations/trees.h"
#include "server/operations/uploads.h"
#include "server/operations/waveforms.h"
#include "server/rpc/delegate.h"
#include "server/rpc/services.h"

namespace heminode::server {
namespace {

class HeminodeService final : public v1::Heminode::Service {
 public:
  explicit HeminodeService(operations::Backend& backend) : backend_(backend) {}

  grpc::Status ListParameters(grpc::ServerContext* context,
                              const v1::ListParametersRequest* request,
                              v1::ListParametersResponse* reply) override {
    return Delegate(operations::ListParameters, backend_, *context, *request, *reply);
  }

  grpc::Status MergeSpec(grpc::ServerContext* context, const v1::MergeSpecRequest* request,
                         v1::MergeSpecResponse* reply) override {
    return Delegate(operations::MergeSpec, backend_, *context, *request, *reply);
  }

  grpc::Status SubmitJob(grpc::ServerContext* context, const v1::SubmitJobRequest* request,
                         v1::Job* reply) override {
    return Delegate(operations::SubmitJob, backend_, *context, *request, *reply);
  }

  grpc::Status EstimateJob(grpc::ServerContext* context, const v1::EstimateJobRequest* request,
                           v1::Estimate* reply) override {
    return Delegate(operations::EstimateJob, backend_, *context, *request, *reply);
  }

  grpc::Status GetJob(grpc::ServerContext* context, const v1::GetJobRequest* request,
                      v1::Job* reply) override {
    return Delegate(operations::GetJob, backend_, *context, *request, *reply);
  }

  grpc::Status ListJobs(grpc::ServerContext* context, const v1::ListJobsRequest* request,
                        v1::ListJobsResponse* reply) override {
    return Delegate(operations::ListJobs, backend_, *context, *request, *reply);
  }

  grpc::Status WatchJob(grpc::ServerContext* context, const v1::WatchJobRequest* request,
                        grpc::ServerWriter<v1::Job>* writer) override {
    return Delegate(operations::WatchJob, backend_, *context, *request, *writer);
  }

  grpc::Status CancelJob(grpc::ServerContext* context, const v1::CancelJobRequest* request,
                         v1::Job* reply) override {
    return Delegate(operations::CancelJob, backend_, *context, *request, *reply);
  }

  grpc::Status DeleteJob(grpc::ServerContext* context, const v1::DeleteJobRequest* request,
                         v1::DeleteJobResponse* reply) override {
    return Delegate(operations::DeleteJob, backend_, *context, *request, *reply);
  }

  grpc::Status ReadTable(grpc::ServerContext* context, const v1::ReadTableRequest* request,
                         grpc::ServerWriter<v1::TableChunk>* writer) override {
    return Delegate(operations::ReadTable, backend_, *context, *request, *writer);
  }

  grpc::Status ListResults(grpc::ServerContext* context, const v1::ListResultsRequest* request,
                           v1::ListResultsResponse* reply) override {
    return Delegate(operations::ListResults, backend_, *context, *request, *reply);
  }

  grpc::Status ListSummaries(grpc::ServerContext* context, const v1::ListSummariesRequest* request,
                             v1::ListSummariesResponse* reply) override {
    return Delegate(operations::ListSummaries, backend_, *context, *request, *reply);
  }

  grpc::Status StreamSpikes(grpc::ServerContext* context, const v1::StreamSpikesRequest* request,
                            grpc::ServerWriter<v1::SpikeChunk>* writer) override {
    return Delegate(operations::StreamSpikes, backend_, *context, *request, *writer);
  }

  grpc::Status StreamHistograms(grpc::ServerContext* context,
                                const v1::StreamHistogramsRequest* request,
                                grpc::ServerWriter<v1::Histogram>* writer) override {
    return Delegate(operations::StreamHistograms, backend_, *context, *request, *writer);
  }

  grpc::Status StreamTrace(grpc::ServerContext* context, const v1::StreamTraceRequest* request,
                           grpc::ServerWriter<v1::TraceChunk>* writer) override {
    return Delegate(operations::StreamTrace, backend_, *context, *request, *writer);
  }

  grpc::Status EnumerateTrees(grpc::ServerContext* context,
                              const v1::EnumerateTreesRequest* request,
                              grpc::ServerWriter<v1::EnumerateTreesResponse>* writer) override {
    return Delegate(operations::EnumerateTrees, backend_, *context, *request, *writer);
  }

  grpc::Status ParseTree(grpc::ServerContext* context, const v1::ParseTreeRequest* request,
                         v1::Tree* reply) override {
    return Delegate(operations::ParseTree, backend_, *context, *request, *reply);
  }

  grpc::Status ReadTree(grpc::ServerContext* context, const v1::ReadTreeRequest* request,
                        v1::ReadTreeResponse* reply) override {
    return Delegate(operations::ReadTree, backend_, *context, *request, *reply);
  }

  grpc::Status SelectTreeFiles(grpc::ServerContext* context,
                               const v1::SelectTreeFilesRequest* request,
                               v1::SelectTreeFilesResponse* reply) override {
    return Delegate(operations::SelectTreeFiles, backend_, *context, *request, *reply);
  }

  grpc::Status ReadTrees(grpc::ServerContext* context, const v1::ReadTreesRequest* request,
                         grpc::ServerWriter<v1::ReadTreesResponse>* writer) override {
    return Delegate(operations::ReadTrees, backend_, *context, *request, *writer);
  }

  grpc::Status FitEnsemble(grpc::ServerContext* context, const v1::FitEnsembleRequest* request,
                           v1::FitEnsembleResponse* reply) override {
    return Delegate(operations::FitEnsemble, backend_, *context, *request, *reply);
  }

  grpc::Status UploadSpecPart(grpc::ServerContext* context,
                              const v1::UploadSpecPartRequest* request,
                              v1::UploadSpecPartResponse* reply) override {
    return Delegate(operations::UploadSpecPart, backend_, *context, *request, *reply);
  }

  grpc::Status FormatTree(grpc::ServerContext* context, const v1::FormatTreeRequest* request,
                          grpc::ServerWriter<v1::FormatTreeResponse>* writer) override {
    return Delegate(operations::FormatTree, backend_, *context, *request, *writer);
  }

  grpc::Status ReadWaveform(grpc::ServerContext* context, const v1::ReadWaveformRequest* request,
                            grpc::ServerWriter<v1::ReadWaveformResponse>* writer) override {
    return Delegate(operations::ReadWaveform, backend_, *context, *request, *writer);
  }

  grpc::Status GetServerStatus(grpc::ServerContext* context,
                               const v1::GetServerStatusRequest* request,
                               v1::ServerStatus* reply) override {
    return Delegate(operations::GetServerStatus, backend_, *context, *request, *reply);
  }

 private:
  operations::Backend& backend_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeHeminodeService(operations::Backend& backend) {
  return std::make_unique<HeminodeService>(backend);
}

}  // namespace heminode::server
