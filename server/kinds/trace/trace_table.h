#ifndef HEMINODE_SERVER_KINDS_TRACE_TRACE_TABLE_H_
#define HEMINODE_SERVER_KINDS_TRACE_TRACE_TABLE_H_

#include "absl/status/status.h"
#include "heminode/v1/service.pb.h"
#include "server/tables/job_results.h"
#include "server/tables/table_writer.h"

namespace heminode::server {

// A row for each sample, with a column for each traced node, and one for any stimulus.
absl::Status WriteTraceTable(JobResults& job, const v1::ReadTableRequest& request,
                             TableWriter& writer);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_KINDS_TRACE_TRACE_TABLE_H_
