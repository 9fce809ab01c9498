#ifndef HEMINODE_SERVER_OPERATIONS_RESULTS_H_
#define HEMINODE_SERVER_OPERATIONS_RESULTS_H_

// The operations that read a job's results. Any member may read the results of any job.

#include "absl/status/statusor.h"
#include "heminode/v1/service.pb.h"
#include "server/operations/operation.h"

namespace heminode::server::operations {

absl::Status ReadTable(Backend& backend, const Caller& caller, const v1::ReadTableRequest& request,
                       ReplyStream<v1::TableChunk> replies);
absl::StatusOr<v1::ListResultsResponse> ListResults(Backend& backend, const Caller& caller,
                                                    const v1::ListResultsRequest& request);
absl::StatusOr<v1::ListSummariesResponse> ListSummaries(Backend& backend, const Caller& caller,
                                                        const v1::ListSummariesRequest& request);
absl::Status StreamSpikes(Backend& backend, const Caller& caller,
                          const v1::StreamSpikesRequest& request,
                          ReplyStream<v1::SpikeChunk> replies);
absl::Status StreamHistograms(Backend& backend, const Caller& caller,
                              const v1::StreamHistogramsRequest& request,
                              ReplyStream<v1::Histogram> replies);
absl::Status StreamTrace(Backend& backend, const Caller& caller,
                         const v1::StreamTraceRequest& request,
                         ReplyStream<v1::TraceChunk> replies);

}  // namespace heminode::server::operations

#endif  // HEMINODE_SERVER_OPERATIONS_RESULTS_H_
