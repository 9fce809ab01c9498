#include "client/jobs/submit.h"

#include <cstdint>
#include <random>

#include "absl/strings/str_format.h"
#include "client/connection/interrupt.h"
#include "client/flags/numbers.h"
#include "client/interface/format_flag.h"
#include "client/output/rows.h"
#include "client/output/text.h"
#include "client/spec/build_spec.h"
#include "client/spec/spec_file.h"
#include "client/spec/uploads.h"
#include "heminode/status_macros.h"
#include "heminode/v1/service.pb.h"

namespace heminode::client {
namespace {

std::string NewRequestId() {
  std::random_device random;
  return absl::StrFormat("%08x%08x%08x%08x", random(), random(), random(), random());
}

absl::Status PrintEstimate(const v1::Estimate& estimate, Format format) {
  if (format == Format::kTable) {
    const char* about = estimate.cached_units_estimated() ? "about " : "";
    return WriteRecord(
        format,
        {{{"units"}, Counted(estimate.total_units())},
         {{"cached"}, about + Counted(estimate.cached_units())},
         {{"to simulate"}, about + Counted(estimate.total_units() - estimate.cached_units())},
         {{"expected time"},
          absl::StrFormat("%s on the idle server; %s on one core",
                          FormatDuration(estimate.wall_s()), FormatDuration(estimate.core_s()))}});
  }
  return WriteRecord(format, {{{"total_units"}, estimate.total_units()},
                              {{"cached_units"}, estimate.cached_units()},
                              {{"cached_units_estimated"}, estimate.cached_units_estimated()},
                              {{"core_s"}, estimate.core_s()},
                              {{"wall_s"}, estimate.wall_s()}});
}

}  // namespace

std::vector<Flag> SubmitFlags() {
  std::vector<Flag> flags = {
      {"dry-run", "", "Say how many units there are, how many are cached, and the expected time"},
      {"print-spec", "", "Print the job as a JSON spec with its defaults, and run nothing"},
      {"recompute", "", "Simulate again, even if the results are cached"},
      {"label", "TEXT", "A description of your own, shown by `heminode jobs`"},
      {"priority", "N", "Among your own jobs, those with a higher priority run first (default 0)"},
      {"request-id", "TEXT", "Repeating a command with the same id gives the same job"}};
  for (Flag& flag : flags) flag.group = "Job";
  return flags;
}

absl::StatusOr<v1::Job> SubmitJob(Connection& connection, const Arguments& arguments,
                                  const v1::JobSpec& spec) {
  v1::SubmitJobRequest request;
  request.set_request_id(arguments.Value("request-id").value_or(NewRequestId()));
  request.set_label(arguments.Value("label").value_or(""));
  request.set_recompute(arguments.Has("recompute"));
  HEMINODE_ASSIGN_OR_RETURN(
      const int64_t priority,
      AboutFlag("priority",
                ParseInteger(arguments.Value("priority").value_or("0"), INT32_MIN, INT32_MAX)));
  request.set_priority(priority);

  const DeferredInterrupt interrupt;
  absl::StatusOr<v1::Job> job = CallWithSpec<v1::Job>(connection, request, spec);
  if (WasInterrupted()) {
    Tell(absl::StrFormat(
        "The job may have been submitted%s. To see it, and then cancel it:\n  %s",
        connection.is_private() ? " to a private server, which would keep running" : "",
        SuggestedCommand("jobs --active", arguments)));
  }
  if (!job.ok()) return job;
  for (const std::string& warning : job->warnings()) Tell("Warning: " + warning);
  return job;
}

bool WantsPreview(const Arguments& arguments) {
  return arguments.Has("dry-run") || arguments.Has("print-spec");
}

absl::Status PreviewJob(Connection& connection, const Arguments& arguments,
                        const v1::JobSpec& spec) {
  v1::EstimateJobRequest request;
  request.set_recompute(arguments.Has("recompute"));
  HEMINODE_ASSIGN_OR_RETURN(auto estimate, CallWithSpec<v1::Estimate>(connection, request, spec));
  for (const std::string& warning : estimate.warnings()) Tell("Warning: " + warning);
  if (!arguments.Has("print-spec")) return PrintEstimate(estimate, ChosenFormat(arguments));
  RestoreOmittedData(spec, *estimate.mutable_spec());
  return Print(SpecJson(estimate.spec()) + "\n");
}

}  // namespace heminode::client
