#ifndef CLIENT_RESULTS_RESULTS_H_
#define CLIENT_RESULTS_RESULTS_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/connection/connection.h"
#include "client/output/rows.h"
#include "heminode/v1/job.pb.h"

namespace heminode::client {

// Which of a job's tables to print, and how.
struct View {
  Format format = Format::kTable;
  std::string table;  // "summary", "trees", "spikes", "histogram" or "trace".
  std::optional<double> bin_width_ms;
  std::optional<double> max_interval_ms;
};

// --format, --table and the histogram's flags. Help shows those that suit `kind`, or all of them if
// it is unspecified.
std::vector<Flag> ViewFlags(v1::JobKind kind);

// Fails if such a job has no such table.
absl::StatusOr<View> ChooseView(const Arguments& arguments, const v1::JobSpec& spec);

// `job` must have its spec.
absl::Status PrintResults(Connection& connection, const v1::Job& job, const View& view);

}  // namespace heminode::client

#endif  // CLIENT_RESULTS_RESULTS_H_
