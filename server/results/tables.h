#ifndef HEMINODE_SERVER_RESULTS_TABLES_H_
#define HEMINODE_SERVER_RESULTS_TABLES_H_

// A job's two tables, a page at a time. service.proto describes the calls.

#include "absl/status/statusor.h"
#include "heminode/v1/service.pb.h"
#include "server/results/job_reader.h"

namespace heminode::server {

absl::StatusOr<v1::ListResultsResponse> ListResults(JobReader& jobs,
                                                    const v1::ListResultsRequest& request);
absl::StatusOr<v1::ListSummariesResponse> ListSummaries(JobReader& jobs,
                                                        const v1::ListSummariesRequest& request);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_RESULTS_TABLES_H_
