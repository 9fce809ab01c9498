#include "client/jobs/job_table.h"

#include <string>

#include "absl/strings/str_format.h"
#include "absl/time/time.h"
#include "client/jobs/follow.h"
#include "client/output/text.h"
#include "client/spec/names.h"
#include "heminode/status_macros.h"

namespace heminode::client {
namespace {

Cell UtcTime(const google::protobuf::Timestamp& time) {
  if (time.seconds() == 0) return {};
  return absl::FormatTime("%Y-%m-%dT%H:%M:%E3SZ", ToTime(time), absl::UTCTimeZone());
}

Cell TimeLeft(const v1::Job& job) {
  if (HasEnded(job) || !job.progress().has_remaining_s()) return std::string();
  return SpokenDuration(job.progress().remaining_s());
}

Layout<v1::Job> MakeJobLayout() {
  using Job = const v1::Job&;
  const auto data = [](const char* name) { return Column{name, Style::kPlain, Place::kDataOnly}; };
  const auto shown = [](const char* name) {
    return Column{name, Style::kPlain, Place::kTableOnly};
  };
  Layout<v1::Job> layout;
  layout.Add({"id"}, [](Job job) { return job.id(); });
  layout.Add({"owner"}, [](Job job) { return job.owner(); });
  layout.Add({"state"}, [](Job job) { return EnumWord(v1::JobState_descriptor(), job.state()); });
  layout.Add(data("kind"), [](Job job) { return EnumWord(v1::JobKind_descriptor(), job.kind()); });
  layout.Add(data("priority"), [](Job job) { return int64_t{job.priority()}; });
  layout.Add(data("total_units"), [](Job job) { return job.progress().total_units(); });
  layout.Add(data("done_units"), [](Job job) { return job.progress().done_units(); });
  layout.Add(data("cached_units"), [](Job job) { return job.progress().cached_units(); });
  layout.Add(data("failed_units"), [](Job job) { return job.progress().failed_units(); });
  layout.Add(data("fraction"), [](Job job) { return job.progress().fraction(); });
  layout.Add(data("remaining_s"), [](Job job) {
    return job.progress().has_remaining_s() ? Cell(job.progress().remaining_s()) : Cell();
  });
  layout.Add(data("core_s"), [](Job job) { return job.progress().core_s(); });
  layout.Add(data("create_time"), [](Job job) { return UtcTime(job.create_time()); });
  layout.Add(data("end_time"), [](Job job) { return UtcTime(job.end_time()); });
  layout.Add(shown("units"), [](Job job) {
    return Counted(job.progress().done_units()) + "/" + Counted(job.progress().total_units());
  });
  layout.Add(shown("left"), TimeLeft);
  layout.Add(shown("submitted"), [](Job job) {
    return absl::FormatTime("%Y-%m-%d %H:%M", ToTime(job.create_time()), absl::LocalTimeZone());
  });
  layout.Add({"label"}, [](Job job) { return job.label(); });
  layout.Add({"description"}, [](Job job) { return job.description(); });
  layout.Add({"error"}, [](Job job) { return job.error(); });
  return layout;
}

}  // namespace

const Layout<v1::Job>& JobLayout() {
  static const Layout<v1::Job> layout = MakeJobLayout();
  return layout;
}

absl::Status PrintJobs(const std::vector<v1::Job>& jobs, Format format) {
  const auto writer = MakeRowWriter(format, JobLayout().columns());
  for (const v1::Job& job : jobs) HEMINODE_RETURN_IF_ERROR(writer->Write(JobLayout().Fill(job)));
  return writer->Finish();
}

}  // namespace heminode::client
