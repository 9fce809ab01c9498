// The commands that act on existing jobs.

#include <utility>

#include "absl/strings/str_format.h"
#include "client/flags/numbers.h"
#include "client/interface/format_flag.h"
#include "client/jobs/follow.h"
#include "client/jobs/job_table.h"
#include "client/output/text.h"
#include "client/results/results.h"
#include "client/spec/names.h"
#include "client/spec/spec_file.h"
#include "client/spec/spec_flags.h"
#include "heminode/status_macros.h"
#include "heminode/v1/service.pb.h"

namespace heminode::client {
namespace {

constexpr int64_t kJobsInTable = 30;

// Prints the jobs only for CSV and JSON. For a table, the command prints a sentence on standard
// error.
absl::Status PrintJobData(const Arguments& arguments, const std::vector<v1::Job>& jobs) {
  if (ChosenFormat(arguments) == Format::kTable) return absl::OkStatus();
  return PrintJobs(jobs, ChosenFormat(arguments));
}

absl::Status ListJobs(const Arguments& arguments) {
  HEMINODE_ASSIGN_OR_RETURN(Connection connection, Connection::Open(arguments));
  const Format format = ChosenFormat(arguments);
  if (!arguments.operands.empty()) {
    std::vector<v1::Job> jobs;
    for (const std::string& id : arguments.operands) {
      HEMINODE_ASSIGN_OR_RETURN(jobs.emplace_back(), GetJob(connection, id));
    }
    return PrintJobs(jobs, format);
  }
  int64_t limit = format == Format::kTable ? kJobsInTable : INT64_MAX;
  if (const auto text = arguments.Value("limit")) {
    HEMINODE_ASSIGN_OR_RETURN(limit, AboutFlag("limit", ParseInteger(*text, 1, INT32_MAX)));
  }
  v1::ListJobsRequest request;
  request.set_owner(arguments.Value("owner").value_or(""));
  request.set_active_only(arguments.Has("active"));
  const auto writer = MakeRowWriter(format, JobColumns());
  int64_t count = 0;  // The jobs received, which may be more than are printed.
  do {
    HEMINODE_ASSIGN_OR_RETURN(const auto page, connection.Call<v1::ListJobsResponse>(request));
    for (const v1::Job& job : page.jobs()) {
      if (++count <= limit) HEMINODE_RETURN_IF_ERROR(writer->Write(JobRow(job)));
    }
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty() && count <= limit);
  if (count == 0 && format == Format::kTable) Tell("No jobs.");
  HEMINODE_RETURN_IF_ERROR(writer->Finish());
  HEMINODE_RETURN_IF_ERROR(FlushOutput());
  if (count > limit && !arguments.Has("limit")) Tell("There are older jobs; --limit shows more.");
  return absl::OkStatus();
}

absl::Status WatchJob(const Arguments& arguments) {
  HEMINODE_ASSIGN_OR_RETURN(Connection connection, Connection::Open(arguments));
  HEMINODE_ASSIGN_OR_RETURN(v1::Job job, GetJob(connection, arguments.operands.front()));
  for (const std::string& warning : job.warnings()) Tell("Warning: " + warning);
  HEMINODE_ASSIGN_OR_RETURN(job, FollowJob(connection, arguments, std::move(job)));
  HEMINODE_RETURN_IF_ERROR(PrintJobData(arguments, {job}));
  return ReportEnd(arguments, job);
}

absl::Status FetchResults(const Arguments& arguments) {
  HEMINODE_ASSIGN_OR_RETURN(Connection connection, Connection::Open(arguments));
  HEMINODE_ASSIGN_OR_RETURN(v1::Job job, GetJob(connection, arguments.operands.front()));
  if (arguments.Has("print-spec")) return Print(SpecJson(job.spec()) + "\n");
  if (arguments.Has("bin-width-ms") && HasPsth(job.kind())) {
    return absl::InvalidArgumentError(
        "a PSTH's bins are set when its job is run; to change them, save the job's spec with "
        "--print-spec, and give it to `heminode response --spec` with --bin-width-ms");
  }
  HEMINODE_ASSIGN_OR_RETURN(const View view, ChooseView(arguments));
  if (arguments.Has("wait") && !HasEnded(job)) {
    // Report a wrong table name, or a server that is too old, before the wait.
    v1::MergeSpecRequest request;
    *request.mutable_saved() = job.spec();
    HEMINODE_ASSIGN_OR_RETURN(const auto merged, connection.Call<v1::MergeSpecResponse>(request));
    HEMINODE_RETURN_IF_ERROR(CheckTableExists(view, merged));
    HEMINODE_ASSIGN_OR_RETURN(job, FollowJob(connection, arguments, std::move(job)));
  }
  HEMINODE_RETURN_IF_ERROR(PrintResults(connection, job, view));
  HEMINODE_RETURN_IF_ERROR(FlushOutput());
  if (arguments.Has("wait")) return ReportEnd(arguments, job);
  if (job.state() != v1::JOB_STATE_SUCCEEDED) {
    const v1::Progress& progress = job.progress();
    Tell(absl::StrFormat("Warning: these results are partial: %s of %s (job %s: %s)%s%s",
                         Counted(progress.done_units() - progress.failed_units()),
                         Counted(progress.total_units(), "unit"), job.id(),
                         EnumWord(v1::JobState_descriptor(), job.state()),
                         job.error().empty() ? "" : ". ", job.error()));
  }
  return absl::OkStatus();
}

absl::Status CancelJobs(const Arguments& arguments) {
  HEMINODE_ASSIGN_OR_RETURN(Connection connection, Connection::Open(arguments));
  std::vector<v1::Job> jobs;
  for (const std::string& id : arguments.operands) {
    v1::CancelJobRequest request;
    request.set_id(id);
    HEMINODE_ASSIGN_OR_RETURN(jobs.emplace_back(), connection.Call<v1::Job>(request));
    const v1::Job& job = jobs.back();
    if (job.state() == v1::JOB_STATE_CANCELLED) {
      Tell(absl::StrFormat("Job %s is cancelled, and keeps the %s of %s that it finished.", id,
                           Counted(job.progress().done_units()),
                           Counted(job.progress().total_units(), "unit")));
    } else {
      Tell(absl::StrFormat("Job %s had already %s.", id,
                           EnumWord(v1::JobState_descriptor(), job.state())));
    }
  }
  return PrintJobData(arguments, jobs);
}

absl::Status DeleteJobs(const Arguments& arguments) {
  HEMINODE_ASSIGN_OR_RETURN(Connection connection, Connection::Open(arguments));
  for (const std::string& id : arguments.operands) {
    v1::DeleteJobRequest request;
    request.set_id(id);
    HEMINODE_RETURN_IF_ERROR(
        connection.Call<v1::DeleteJobResponse>(request, OnLoss::kFail).status());
    Tell("Job " + id + " is deleted.");
  }
  return absl::OkStatus();
}

}  // namespace

Command JobsCommand() {
  return {.name = "jobs",
          .summary = "List jobs, newest first, or show those named",
          .operands = {"[ID...]", 0, kAnyNumber},
          .flags = JoinFlags({{{"active", "", "Only jobs that are queued or running"},
                               {"owner", "NAME", "Only this member's jobs"},
                               {"limit", "N", "At most N jobs (default 30 in a table, else all)"},
                               FormatFlag()},
                              ConnectionFlags()}),
          .examples = {"heminode jobs --active", "heminode jobs --owner ada --format csv"},
          .run = ListJobs};
}

Command WatchCommand() {
  return {.name = "watch",
          .summary = "Show a job's progress until it ends",
          .details = "The exit status is 0 if it succeeded. Ctrl-C leaves the job running.",
          .operands = {"ID", 1, 1},
          .flags = JoinFlags({{FormatFlag(), QuietFlag()}, ConnectionFlags()}),
          .examples = {"heminode watch ID"},
          .run = WatchJob};
}

Command ResultsCommand() {
  return {.name = "results",
          .summary = "Print the results of a job of any kind",
          .details = "The results of an unfinished, cancelled or failed job are marked as partial.",
          .operands = {"ID", 1, 1},
          .flags = JoinFlags({{{"wait", "", "Wait for the job to end, as `run` does"},
                               {"print-spec", "", "Print the job's JSON spec instead"}},
                              ViewFlags(),
                              {QuietFlag()},
                              ConnectionFlags()}),
          .examples = {"heminode results ID --table trees --format csv",
                       "heminode results ID --wait --format json"},
          .run = FetchResults};
}

Command CancelCommand() {
  return {.name = "cancel",
          .summary = "Stop jobs, and keep the results that are finished",
          .operands = {"ID...", 1, kAnyNumber},
          .flags = JoinFlags({{FormatFlag()}, ConnectionFlags()}),
          .examples = {"heminode cancel ID"},
          .run = CancelJobs};
}

Command DeleteCommand() {
  Flag format = FormatFlag();
  format.hidden = true;
  return {.name = "delete",
          .summary = "Delete jobs that have ended",
          .details = "Their results stay in the cache.",
          .operands = {"ID...", 1, kAnyNumber},
          .flags = JoinFlags({{format}, ConnectionFlags()}),
          .examples = {"heminode delete ID"},
          .run = DeleteJobs};
}

}  // namespace heminode::client
