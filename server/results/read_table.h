#ifndef HEMINODE_SERVER_RESULTS_READ_TABLE_H_
#define HEMINODE_SERVER_RESULTS_READ_TABLE_H_

#include "absl/status/status.h"
#include "heminode/v1/service.pb.h"
#include "server/results/job_reader.h"
#include "server/tables/sink.h"

namespace heminode::server {

absl::Status ReadTable(JobReader& jobs, const v1::ReadTableRequest& request,
                       Sink<v1::TableChunk> sink);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_RESULTS_READ_TABLE_H_
