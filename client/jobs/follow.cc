#include "client/jobs/follow.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "client/connection/interrupt.h"
#include "client/output/console.h"
#include "client/output/text.h"
#include "heminode/v1/service.pb.h"

namespace heminode::client {
namespace {

std::string ProgressText(const v1::Job& job) {
  const v1::Progress& progress = job.progress();
  std::string words =
      absl::StrFormat("%d%%, %s of %s", static_cast<int>(100 * progress.fraction()),
                      Counted(progress.done_units()), Counted(progress.total_units(), "unit"));
  if (progress.failed_units() > 0) words += ", " + Counted(progress.failed_units()) + " failed";
  if (job.state() == v1::JOB_STATE_QUEUED) return words + ", queued";
  if (!progress.has_remaining_s()) return words;
  return absl::StrCat(words, ", ", FormatDuration(std::max(1.0, progress.remaining_s())), " left");
}

// Shows a progress bar on a terminal. Elsewhere it prints plain lines, at growing intervals to keep
// a log short.
class ProgressDisplay {
 public:
  void Show(const v1::Job& job) {
    const std::string words = ProgressText(job);
    if (HasStatusLine()) {
      const int room = TerminalWidth() - 1;
      const int width = std::clamp(room - 55, 10, 30);
      const int filled = width * std::clamp(job.progress().fraction(), 0.0, 1.0);
      ShowStatusLine(
          absl::StrCat("[", std::string(filled, '#'), std::string(width - filled, '-'), "] ", words)
              .substr(0, room));
    } else if (absl::Now() >= next_line_) {
      Tell(absl::StrCat("Job ", job.id(), ": ", words));
      interval_ = std::min(2 * interval_, absl::Minutes(5));
      next_line_ = absl::Now() + interval_;
    }
  }

 private:
  absl::Duration interval_ = absl::Seconds(2);
  absl::Time next_line_ = absl::Now() + interval_;
};

}  // namespace

absl::Time ToTime(const google::protobuf::Timestamp& time) {
  return absl::FromUnixSeconds(time.seconds()) + absl::Nanoseconds(time.nanos());
}

Flag QuietFlag() {
  return {.name = "quiet", .help = "Show no progress, only warnings and errors", .group = "Output"};
}

bool HasEnded(const v1::Job& job) {
  return job.state() != v1::JOB_STATE_QUEUED && job.state() != v1::JOB_STATE_RUNNING;
}

absl::StatusOr<v1::Job> GetJob(Connection& connection, const std::string& id) {
  v1::GetJobRequest request;
  request.set_id(id);
  return connection.Call<v1::Job>(request);
}

absl::StatusOr<v1::Job> FollowJob(Connection& connection, const Arguments& arguments, v1::Job job) {
  if (HasEnded(job)) return job;
  const DeferredInterrupt interrupt;
  // The updates leave out the specs.
  v1::Job specs;
  specs.set_allocated_spec(job.release_spec());
  specs.set_allocated_requested_spec(job.release_requested_spec());
  job.clear_error();
  if (!arguments.Has("quiet")) Tell(absl::StrCat("Job ", job.id(), ": ", job.description()));
  v1::WatchJobRequest request;
  request.set_id(job.id());
  ProgressDisplay display;
  const auto update = [&](const v1::Job& now) {
    for (const std::string& warning : now.warnings()) {
      if (std::count(job.warnings().begin(), job.warnings().end(), warning) == 0) {
        Tell("Warning: " + warning);
      }
    }
    if (!HasEnded(now) && !now.error().empty() && now.error() != job.error()) {
      Tell("Warning: " + now.error());
    }
    job = now;
    if (!HasEnded(job) && !arguments.Has("quiet")) display.Show(job);
    return absl::OkStatus();
  };
  absl::Status status = connection.Stream<v1::Job>(request, update, OnLoss::kRestart);
  ShowStatusLine("");
  if (WasInterrupted() || absl::IsUnavailable(status)) {
    PrintHowToReattach(connection, arguments, request.id());
  }
  if (!status.ok()) return status;
  job.set_allocated_spec(specs.release_spec());
  job.set_allocated_requested_spec(specs.release_requested_spec());
  return job;
}

absl::Status ReportEnd(const Arguments& arguments, const v1::Job& job) {
  const v1::Progress& progress = job.progress();
  const int64_t simulated = std::max<int64_t>(
      0, progress.done_units() - progress.cached_units() - progress.failed_units());
  std::string counts =
      absl::StrFormat("%s, %s simulated, %s cached", Counted(progress.total_units(), "unit"),
                      Counted(simulated), Counted(progress.cached_units()));
  if (progress.failed_units() > 0) counts += ", " + Counted(progress.failed_units()) + " failed";
  if (job.state() == v1::JOB_STATE_CANCELLED) {
    return absl::AbortedError(absl::StrFormat("job %s was cancelled (%s)", job.id(), counts));
  }
  if (job.state() != v1::JOB_STATE_SUCCEEDED) {
    return absl::AbortedError(
        absl::StrFormat("job %s failed (%s): %s", job.id(), counts, job.error()));
  }
  if (!arguments.Has("quiet")) {
    const absl::Duration wall = ToTime(job.end_time()) - ToTime(job.create_time());
    Tell(absl::StrFormat("Job %s succeeded in %s: %s.", job.id(),
                         FormatDuration(std::max(0.0, absl::ToDoubleSeconds(wall))), counts));
  }
  return absl::OkStatus();
}

void PrintHowToReattach(const Connection& connection, const Arguments& arguments,
                        const std::string& id) {
  Tell(absl::StrFormat(
      "Job %s goes on%s.\n  To reattach:  %s\n  For results:  %s\n  To cancel:    %s", id,
      connection.is_private()
          ? " in a private server on this machine, which keeps running until its jobs end"
          : " on the server",
      SuggestedCommand("watch " + id, arguments), SuggestedCommand("results " + id, arguments),
      SuggestedCommand("cancel " + id, arguments)));
}

}  // namespace heminode::client
