#ifndef CLIENT_RESULTS_RESULTS_H_
#define CLIENT_RESULTS_RESULTS_H_

// Prints the tables that the server builds. Rows are printed as they arrive. A table's notes follow
// its rows, or are a member of JSON, or for CSV go to standard error.

#include "absl/status/status.h"
#include "client/connection/connection.h"
#include "client/output/rows.h"
#include "client/results/view.h"
#include "heminode/v1/job.pb.h"
#include "heminode/v1/table.pb.h"

namespace heminode::client {

// Prints one table of a job. `job` must include its spec.
absl::Status PrintResults(Connection& connection, const v1::Job& job, const View& view);

// Prints a table of the trees of `spec`, without simulating them.
absl::Status PrintTreeList(Connection& connection, const v1::JobSpec& spec, const View& view);

// Prints a table that has only one chunk. In JSON, `members` precede its rows.
absl::Status PrintWholeTable(const v1::TableChunk& table, const View& view,
                             JsonMembers members = {});

}  // namespace heminode::client

#endif  // CLIENT_RESULTS_RESULTS_H_
