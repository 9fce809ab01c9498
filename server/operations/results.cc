#include "server/operations/results.h"

#include <utility>

#include "heminode/status_macros.h"
#include "server/operations/uploads.h"
#include "server/results/read_table.h"
#include "server/results/typed_results.h"

namespace heminode::server::operations {

absl::Status ReadTable(Backend& backend, const Caller& caller, const v1::ReadTableRequest& request,
                       ReplyStream<v1::TableChunk> replies) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  v1::ReadTableRequest whole = request;
  if (whole.has_trees_of()) {
    HEMINODE_ASSIGN_OR_RETURN(*whole.mutable_trees_of(),
                              ExpandSpec(backend, caller, std::move(*whole.mutable_trees_of())));
  }
  return server::ReadTable(backend.job_reader, whole, replies.send);
}

absl::StatusOr<v1::ListResultsResponse> ListResults(Backend& backend, const Caller& caller,
                                                    const v1::ListResultsRequest& request) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  return server::ListResults(backend.job_reader, request);
}

absl::StatusOr<v1::ListSummariesResponse> ListSummaries(Backend& backend, const Caller& caller,
                                                        const v1::ListSummariesRequest& request) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  return server::ListSummaries(backend.job_reader, request);
}

absl::Status StreamSpikes(Backend& backend, const Caller& caller,
                          const v1::StreamSpikesRequest& request,
                          ReplyStream<v1::SpikeChunk> replies) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  return server::StreamSpikes(backend.job_reader, request, replies.send);
}

absl::Status StreamHistograms(Backend& backend, const Caller& caller,
                              const v1::StreamHistogramsRequest& request,
                              ReplyStream<v1::Histogram> replies) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  return server::StreamHistograms(backend.job_reader, request, replies.send);
}

absl::Status StreamTrace(Backend& backend, const Caller& caller,
                         const v1::StreamTraceRequest& request,
                         ReplyStream<v1::TraceChunk> replies) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  return server::StreamTrace(backend.job_reader, request, replies.send);
}

}  // namespace heminode::server::operations
