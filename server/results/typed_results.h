#ifndef HEMINODE_SERVER_RESULTS_TYPED_RESULTS_H_
#define HEMINODE_SERVER_RESULTS_TYPED_RESULTS_H_

// The calls of version 0.1 that give results as typed messages. ReadTable serves every kind of job;
// these serve only the kinds that they were made for.

#include "absl/status/statusor.h"
#include "heminode/v1/service.pb.h"
#include "server/results/job_reader.h"
#include "server/tables/sink.h"

namespace heminode::server {

absl::StatusOr<v1::ListResultsResponse> ListResults(JobReader& jobs,
                                                    const v1::ListResultsRequest& request);
absl::StatusOr<v1::ListSummariesResponse> ListSummaries(JobReader& jobs,
                                                        const v1::ListSummariesRequest& request);
absl::Status StreamSpikes(JobReader& jobs, const v1::StreamSpikesRequest& request,
                          Sink<v1::SpikeChunk> sink);
absl::Status StreamHistograms(JobReader& jobs, const v1::StreamHistogramsRequest& request,
                              Sink<v1::Histogram> sink);
absl::Status StreamTrace(JobReader& jobs, const v1::StreamTraceRequest& request,
                         Sink<v1::TraceChunk> sink);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_RESULTS_TYPED_RESULTS_H_
