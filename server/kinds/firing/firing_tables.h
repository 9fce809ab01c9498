#ifndef HEMINODE_SERVER_KINDS_FIRING_FIRING_TABLES_H_
#define HEMINODE_SERVER_KINDS_FIRING_FIRING_TABLES_H_

#include "absl/status/status.h"
#include "heminode/v1/service.pb.h"
#include "server/tables/job_results.h"
#include "server/tables/table_writer.h"

namespace heminode::server {

// A row for each tree at each point.
absl::Status WriteFiringTable(JobResults& job, const v1::ReadTableRequest& request,
                              TableWriter& writer);
// A row for each point.
absl::Status WriteSummaryTable(JobResults& job, const v1::ReadTableRequest& request,
                               TableWriter& writer);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_KINDS_FIRING_FIRING_TABLES_H_
