#include "client/results/results.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/flags/numbers.h"
#include "client/output/cells.h"
#include "client/results/columns.h"
#include "client/results/pages.h"
#include "client/results/recordings.h"
#include "client/spec/names.h"
#include "client/spec/spec_file.h"
#include "heminode/status_macros.h"
#include "heminode/v1/service.pb.h"

namespace heminode::client {
namespace {

std::vector<std::string> TablesOf(v1::JobKind kind) {
  switch (kind) {
    case v1::JOB_KIND_FIRING:
      return {"summary", "trees"};
    case v1::JOB_KIND_THRESHOLD:
      return {"trees"};
    case v1::JOB_KIND_SPIKES:
      return {"spikes", "histogram", "summary", "trees"};
    case v1::JOB_KIND_TRACE:
      return {"trace", "summary", "trees"};
    default:
      return {"summary", "trees", "spikes", "histogram", "trace"};
  }
}

absl::StatusOr<std::optional<double>> PositiveFlag(const Arguments& arguments,
                                                   const std::string& flag) {
  const auto text = arguments.Value(flag);
  if (!text) return std::optional<double>();
  HEMINODE_ASSIGN_OR_RETURN(const double value, AboutFlag(flag, ParseNumber(*text)));
  if (value <= 0) return absl::InvalidArgumentError("--" + flag + " must be above zero");
  return std::optional(value);
}

JsonMembers JobMembers(const v1::Job& job, const View& view) {
  if (view.format != Format::kJson) return {};
  const auto& seeds = job.spec().parameters().seed();
  std::string seed = seeds.empty() ? "null" : absl::StrJoin(seeds, ",");
  if (seeds.size() > 1) seed = "[" + seed + "]";
  return {{"job_id", JsonText(job.id())},
          {"state", JsonText(EnumWord(v1::JobState_descriptor(), job.state()))},
          {"partial", JsonText(job.state() != v1::JOB_STATE_SUCCEEDED)},
          {"engine_version", absl::StrCat(job.engine_version())},
          {"seed", seed},
          {"spec", SpecJson(job.spec())},
          {"table", JsonText(view.table)}};
}

template <typename Request, typename Response, typename Item>
absl::Status PrintPages(Pages<Request, Response, Item> pages, const Layout<Item>& layout,
                        Format format, const JsonMembers& members) {
  const auto writer = MakeRowWriter(format, layout.columns(), members);
  HEMINODE_RETURN_IF_ERROR(
      pages.ForEach([&](const Item& item) { return writer->Write(layout.Fill(item)); }));
  return writer->Finish();
}

}  // namespace

std::vector<Flag> ViewFlags(v1::JobKind kind) {
  const bool has_histogram = std::ranges::count(TablesOf(kind), "histogram") > 0;
  std::string help = "A row for each point, or for each tree at each point";
  if (kind == v1::JOB_KIND_FIRING) help += " (default trees for one tree, summary for an ensemble)";
  if (kind != v1::JOB_KIND_FIRING) help = "What to print (default: what the job was run for)";
  std::vector<Flag> flags = {
      FormatFlag(),
      {.name = "table", .help = help, .hidden = kind == v1::JOB_KIND_THRESHOLD},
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
       .hidden = !has_histogram}};
  // `run --spec` runs a job of any kind.
  flags[1].choices = TablesOf(kind == v1::JOB_KIND_FIRING ? v1::JOB_KIND_UNSPECIFIED : kind);
  flags[1].value = absl::StrJoin(TablesOf(kind), "|");
  for (Flag& flag : flags) flag.group = "Output";
  return flags;
}

absl::StatusOr<View> ChooseView(const Arguments& arguments, const v1::JobSpec& spec) {
  const v1::JobKind kind =
      spec.kind() == v1::JOB_KIND_UNSPECIFIED ? v1::JOB_KIND_FIRING : spec.kind();
  const std::vector<std::string> tables = TablesOf(kind);
  View view = {.format = ChosenFormat(arguments)};
  HEMINODE_ASSIGN_OR_RETURN(view.bin_width_ms, PositiveFlag(arguments, "bin-width-ms"));
  HEMINODE_ASSIGN_OR_RETURN(view.max_interval_ms, PositiveFlag(arguments, "max-interval-ms"));
  const bool histogram = arguments.Has("histogram") || view.bin_width_ms || view.max_interval_ms;
  std::string usual = kind == v1::JOB_KIND_FIRING && spec.has_tree() ? "trees" : tables.front();
  view.table = arguments.Value("table").value_or(histogram ? "histogram" : std::move(usual));
  if (histogram && view.table != "histogram") {
    return absl::InvalidArgumentError("the histogram's flags do not go with --table " + view.table);
  }
  if (std::ranges::count(tables, view.table) == 0) {
    return absl::InvalidArgumentError(absl::StrCat("a ", EnumWord(v1::JobKind_descriptor(), kind),
                                                   " job has no ", view.table, " table; it has ",
                                                   absl::StrJoin(tables, ", ")));
  }
  return view;
}

absl::Status PrintResults(Connection& connection, const v1::Job& job, const View& view) {
  const JsonMembers members = JobMembers(job, view);
  const bool partial = job.state() != v1::JOB_STATE_SUCCEEDED;
  if (view.table == "summary") {
    v1::ListSummariesRequest request;
    request.set_job_id(job.id());
    return PrintPages(Pages<v1::ListSummariesRequest, v1::ListSummariesResponse, v1::Summary>(
                          connection, request, &v1::ListSummariesResponse::summaries),
                      SummaryLayout(job.spec(), partial), view.format, members);
  }
  if (view.table == "trees") {
    return PrintPages(ResultPages(connection, job), ResultLayout(job.spec(), partial), view.format,
                      members);
  }
  if (view.table == "spikes") return PrintSpikes(connection, job, view, members);
  if (view.table == "histogram") return PrintHistograms(connection, job, view, members);
  return PrintTrace(connection, job, view, members);
}

}  // namespace heminode::client
