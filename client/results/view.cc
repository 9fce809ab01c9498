#include "client/results/view.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/flags/numbers.h"
#include "client/flags/spelling.h"
#include "client/interface/format_flag.h"
#include "heminode/status_macros.h"

namespace heminode::client {
namespace {

absl::StatusOr<std::optional<double>> PositiveFlag(const Arguments& arguments,
                                                   const std::string& flag) {
  const auto text = arguments.Value(flag);
  if (!text) return std::optional<double>();
  HEMINODE_ASSIGN_OR_RETURN(const double value, AboutFlag(flag, ParseNumber(*text)));
  if (value <= 0) return absl::InvalidArgumentError("--" + flag + " must be above zero");
  return std::optional(value);
}

}  // namespace

std::vector<Flag> ViewFlags(const std::vector<std::string>& suggested_tables) {
  const bool has_histogram = std::ranges::count(suggested_tables, "histogram") > 0;
  const bool has_stimulus = std::ranges::count(suggested_tables, "stimulus") > 0;
  std::vector<Flag> flags = {
      FormatFlag(),
      {.name = "table",
       .help = "Which of the job's tables to print. summary has a row for each point, and trees a "
               "row for each tree at each point (default: the job's main result; for firing and "
               "responses, that "
               "is trees for one tree and summary for an ensemble or a collection)",
       .choices = suggested_tables,
       .hidden = suggested_tables.size() == 1,
       .accepts_other_values = true},
      {.name = "histogram",
       .help = "Print the histogram of the intervals between spikes",
       .hidden = !has_histogram},
      {.name = "bin-width-ms",
       .value = "MS",
       .help = "The width of the histogram's bins (default 1)",
       .hidden = !has_histogram},
      {.name = "max-interval-ms",
       .value = "MS",
       .help = "Where the histogram ends (default: after the longest interval)",
       .hidden = !has_histogram},
      {.name = "stimulus-interval-ms",
       .value = "MS",
       .help = "Print the stimulus that was applied, with this time between samples (default for "
               "--table stimulus: to suit the stimulus)",
       .hidden = !has_stimulus},
      {.name = "bin-width-hz",
       .value = "HZ",
       .help = "With --mean-precision, print the distribution of the trees' rates in bins of this "
               "width (default for --table distribution: up to about 20 bins)",
       .hidden = std::ranges::count(suggested_tables, "distribution") == 0}};
  for (Flag& flag : flags) flag.group = "Output";
  return flags;
}

std::vector<Flag> ViewFlags() {
  return ViewFlags({"summary", "trees", "distribution", "spikes", "histogram", "trace", "psth",
                    "spectrum", "stimulus"});
}

absl::StatusOr<View> ChooseView(const Arguments& arguments) {
  View view = {.format = ChosenFormat(arguments), .quiet = arguments.Has("quiet")};
  HEMINODE_ASSIGN_OR_RETURN(view.bin_width_ms, PositiveFlag(arguments, "bin-width-ms"));
  HEMINODE_ASSIGN_OR_RETURN(view.max_interval_ms, PositiveFlag(arguments, "max-interval-ms"));
  const bool histogram = arguments.Has("histogram") || view.bin_width_ms || view.max_interval_ms;
  HEMINODE_ASSIGN_OR_RETURN(view.stimulus_interval_ms,
                            PositiveFlag(arguments, "stimulus-interval-ms"));
  HEMINODE_ASSIGN_OR_RETURN(view.bin_width_hz, PositiveFlag(arguments, "bin-width-hz"));
  const char* implied = view.bin_width_hz ? "distribution" : "";
  if (view.stimulus_interval_ms) implied = "stimulus";
  if (histogram) implied = "histogram";
  view.table = arguments.Value("table").value_or(implied);
  if (arguments.Value("table") == "") return absl::InvalidArgumentError("--table needs a value");
  if (histogram && view.table != "histogram") {
    return absl::InvalidArgumentError("the histogram's flags cannot be used with --table " +
                                      view.table);
  }
  if (view.stimulus_interval_ms && view.table != "stimulus") {
    return absl::InvalidArgumentError("--stimulus-interval-ms cannot be used with --table " +
                                      view.table);
  }
  if (view.bin_width_hz && view.table != "distribution") {
    return absl::InvalidArgumentError("--bin-width-hz cannot be used with --table " + view.table);
  }
  return view;
}

absl::Status CheckTableExists(const View& view, const v1::MergeSpecResponse& job) {
  const std::vector<std::string> tables(job.tables().begin(), job.tables().end());
  if (view.table.empty() || std::ranges::count(tables, view.table) > 0) return absl::OkStatus();
  if (view.table == "distribution") {
    return absl::InvalidArgumentError("only a job with --mean-precision has a distribution table");
  }
  const auto likely = LikelyWord(view.table, tables);
  return absl::InvalidArgumentError(absl::StrCat("this kind of job has no ", view.table,
                                                 " table; it has ", absl::StrJoin(tables, ", "),
                                                 likely ? "; did you mean " + *likely + "?" : ""));
}

}  // namespace heminode::client
