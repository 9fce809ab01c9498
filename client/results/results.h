#ifndef CLIENT_RESULTS_RESULTS_H_
#define CLIENT_RESULTS_RESULTS_H_

// Prints the tables that the server builds. Rows are printed as they arrive.

#include "absl/status/status.h"
#include "client/connection/connection.h"
#include "client/output/rows.h"
#include "client/results/view.h"
#include "heminode/v1/job.pb.h"

namespace heminode::client {

// Prints one table of a job. `job` must include its spec.
absl::Status PrintResults(Connection& connection, const v1::Job& job, const View& view);

// Prints the trees of `spec` with their probabilities.
absl::Status PrintTreeList(Connection& connection, const v1::JobSpec& spec, Format format);

}  // namespace heminode::client

#endif  // CLIENT_RESULTS_RESULTS_H_
