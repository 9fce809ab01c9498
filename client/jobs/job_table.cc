#include "client/jobs/job_table.h"

#include <string>
#include <utility>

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
  return FormatDuration(job.progress().remaining_s());
}

std::vector<std::pair<Column, Cell>> JobRecord(const v1::Job& job) {
  const auto data = [](const char* name) { return Column{name, Style::kPlain, Place::kDataOnly}; };
  const auto shown = [](const char* name) {
    return Column{name, Style::kPlain, Place::kDisplayOnly};
  };
  const v1::Progress& progress = job.progress();
  return {{{"id"}, job.id()},
          {{"owner"}, job.owner()},
          {{"state"}, EnumWord(v1::JobState_descriptor(), job.state())},
          {data("kind"), EnumWord(v1::JobKind_descriptor(), job.kind())},
          {data("priority"), int64_t{job.priority()}},
          {data("total_units"), progress.total_units()},
          {data("done_units"), progress.done_units()},
          {data("cached_units"), progress.cached_units()},
          {data("failed_units"), progress.failed_units()},
          {data("fraction"), progress.fraction()},
          {data("remaining_s"), progress.has_remaining_s() ? Cell(progress.remaining_s()) : Cell()},
          {data("core_s"), progress.core_s()},
          {data("create_time"), UtcTime(job.create_time())},
          {data("end_time"), UtcTime(job.end_time())},
          {shown("units"), Counted(progress.done_units()) + "/" + Counted(progress.total_units())},
          {shown("left"), TimeLeft(job)},
          {shown("submitted"),
           absl::FormatTime("%Y-%m-%d %H:%M", ToTime(job.create_time()), absl::LocalTimeZone())},
          {{"label"}, job.label()},
          {{"description"}, job.description()},
          {{"error"}, job.error()}};
}

}  // namespace

std::vector<Column> JobColumns() {
  std::vector<Column> columns;
  for (auto& [column, cell] : JobRecord(v1::Job())) columns.push_back(std::move(column));
  return columns;
}

Row JobRow(const v1::Job& job) {
  Row row;
  for (auto& [column, cell] : JobRecord(job)) row.push_back(std::move(cell));
  return row;
}

absl::Status PrintJobs(const std::vector<v1::Job>& jobs, Format format) {
  const auto writer = MakeRowWriter(format, JobColumns());
  for (const v1::Job& job : jobs) HEMINODE_RETURN_IF_ERROR(writer->Write(JobRow(job)));
  return writer->Finish();
}

}  // namespace heminode::client
