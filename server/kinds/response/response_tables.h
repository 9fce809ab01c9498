#ifndef HEMINODE_SERVER_KINDS_RESPONSE_RESPONSE_TABLES_H_
#define HEMINODE_SERVER_KINDS_RESPONSE_RESPONSE_TABLES_H_

#include "absl/status/status.h"
#include "heminode/v1/service.pb.h"
#include "server/tables/job_results.h"
#include "server/tables/table_writer.h"

namespace heminode::server {

// The tables "trees", "summary", "psth" and "spectrum" of a response job.
absl::Status WriteResponseTrees(JobResults& job, const v1::ReadTableRequest&, TableWriter& writer);
absl::Status WriteResponseSummary(JobResults& job, const v1::ReadTableRequest&,
                                  TableWriter& writer);
absl::Status WritePsthTable(JobResults& job, const v1::ReadTableRequest&, TableWriter& writer);
absl::Status WriteSpectrumTable(JobResults& job, const v1::ReadTableRequest&, TableWriter& writer);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_KINDS_RESPONSE_RESPONSE_TABLES_H_
