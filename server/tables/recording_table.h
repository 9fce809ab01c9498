#ifndef HEMINODE_SERVER_TABLES_RECORDING_TABLE_H_
#define HEMINODE_SERVER_TABLES_RECORDING_TABLE_H_

#include <cstdint>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "server/tables/job_results.h"
#include "server/tables/table_writer.h"

namespace heminode::server {

// Writes a table that has many rows for each unit, such as its spikes. `write_unit` adds them, with
// a cell for each of `own_columns`. If the job has several trees or points, columns that tell them
// apart come first: the row of the trees table, the tuple in an ensemble, the name in a collection,
// the leaf that a lesion removed, and the swept parameters.
absl::Status WriteRecordingTable(JobResults& job, const std::vector<Column>& own_columns,
                                 TableWriter& writer,
                                 absl::FunctionRef<absl::Status(int64_t unit)> write_unit);

// n times `step`, as a reader expects it: 3 * 0.05 gives 0.15, not 0.15000000000000002.
double NthMultiple(int64_t n, double step);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_TABLES_RECORDING_TABLE_H_
