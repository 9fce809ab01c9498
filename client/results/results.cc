#include "client/results/results.h"

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/jobs/follow.h"
#include "client/output/cells.h"
#include "client/output/text.h"
#include "client/results/chunks.h"
#include "client/results/json_members.h"
#include "client/spec/spec_file.h"
#include "client/spec/uploads.h"
#include "heminode/status_macros.h"
#include "heminode/v1/service.pb.h"

namespace heminode::client {
namespace {

std::unique_ptr<RowWriter> StartTable(const v1::TableHeader& header, Format format,
                                      JsonMembers members) {
  AddNotes(header, members);
  return MakeRowWriter(format, ColumnsOf(header), members);
}

absl::Status FinishTable(RowWriter& writer, const v1::TableHeader& header, const View& view) {
  HEMINODE_RETURN_IF_ERROR(writer.Finish());
  if (header.notes().empty()) return absl::OkStatus();
  const std::string notes = Printable(absl::StrJoin(header.notes(), " "));
  if (view.format == Format::kTable) return Print("\n" + Wrapped(notes, 0, OutputWidth()) + "\n");
  HEMINODE_RETURN_IF_ERROR(FlushOutput());
  if (view.format == Format::kCsv && !view.quiet) Tell("Note: " + notes);
  return absl::OkStatus();
}

// If the connection breaks, the table of a job that has ended continues after the last row that
// was printed. Any other table is read again from its start, and Connection checks that the part
// already printed is unchanged: a running job can gain rows in the middle of its table.
absl::Status PrintTable(Connection& connection, v1::ReadTableRequest request, bool job_has_ended,
                        const View& view,
                        absl::FunctionRef<JsonMembers(const std::string& table)> json_members) {
  v1::TableHeader header;
  std::unique_ptr<RowWriter> writer;
  const auto print_chunk = [&](const v1::TableChunk& chunk) -> absl::Status {
    if (writer == nullptr) {
      header = chunk.header();
      writer =
          StartTable(header, view.format,
                     view.format == Format::kJson ? json_members(header.name()) : JsonMembers());
    } else if (chunk.has_header() &&
               chunk.header().SerializeAsString() != header.SerializeAsString()) {
      return ResultsChangedError();
    }
    if (job_has_ended) request.set_skip_rows(request.skip_rows() + chunk.row_count());
    return ForEachRow(header, chunk, [&](const Row& row) { return writer->Write(row); });
  };
  const absl::Status status = connection.Stream<v1::TableChunk>(
      request, print_chunk, job_has_ended ? OnLoss::kRestart : OnLoss::kResume);
  HEMINODE_RETURN_IF_ERROR(WithoutRepeat(request.has_trees_of() && writer != nullptr, status));
  if (writer == nullptr) return absl::InternalError("the server sent no table");
  return FinishTable(*writer, header, view);
}

}  // namespace

absl::Status PrintResults(Connection& connection, const v1::Job& job, const View& view) {
  v1::ReadTableRequest request;
  request.set_job_id(job.id());
  request.set_table(view.table);
  if (view.bin_width_ms) request.set_bin_width_ms(*view.bin_width_ms);
  if (view.max_interval_ms) request.set_max_interval_ms(*view.max_interval_ms);
  if (view.bin_width_hz) request.set_bin_width_hz(*view.bin_width_hz);
  if (view.stimulus_interval_ms) request.set_stimulus_interval_ms(*view.stimulus_interval_ms);
  return PrintTable(connection, std::move(request), HasEnded(job), view,
                    [&](const std::string& table) { return JobMembers(job, table); });
}

absl::Status PrintTreeList(Connection& connection, const v1::JobSpec& spec, const View& view) {
  return SendSpec(connection, spec, [&](const v1::JobSpec& sent) {
    v1::ReadTableRequest request;
    *request.mutable_trees_of() = sent;
    request.set_table(view.table);
    return PrintTable(connection, std::move(request), /*job_has_ended=*/false, view,
                      [&](const std::string&) { return JsonMembers{{"spec", SpecJson(spec)}}; });
  });
}

absl::Status PrintWholeTable(const v1::TableChunk& table, const View& view, JsonMembers members) {
  const auto writer = StartTable(table.header(), view.format, std::move(members));
  HEMINODE_RETURN_IF_ERROR(
      ForEachRow(table.header(), table, [&](const Row& row) { return writer->Write(row); }));
  return FinishTable(*writer, table.header(), view);
}

}  // namespace heminode::client
