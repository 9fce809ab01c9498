#ifndef CLIENT_RESULTS_VIEW_H_
#define CLIENT_RESULTS_VIEW_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/interface/command.h"
#include "client/output/rows.h"
#include "heminode/v1/service.pb.h"

namespace heminode::client {

// Which of a job's tables to print, and how.
struct View {
  Format format = Format::kTable;
  std::string table = {};  // Empty for the job's default table.
  std::optional<double> bin_width_ms = {};
  std::optional<double> max_interval_ms = {};
  std::optional<double> stimulus_interval_ms = {};
  std::optional<double> bin_width_hz = {};
  bool quiet = false;
};

// --format, --table and the options of single tables. Help and completion offer `suggested_tables`,
// but
// --table accepts any name, because only the server knows which tables a job has.
std::vector<Flag> ViewFlags(const std::vector<std::string>& suggested_tables);

// As above, for a command that handles jobs of any kind.
std::vector<Flag> ViewFlags();

absl::StatusOr<View> ChooseView(const Arguments& arguments);

// Fails if `view` names a table that the server does not list for the job.
absl::Status CheckTableExists(const View& view, const v1::MergeSpecResponse& job);

}  // namespace heminode::client

#endif  // CLIENT_RESULTS_VIEW_H_
