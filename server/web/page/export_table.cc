#include "server/web/page/export_table.h"

#include <memory>
#include <optional>
#include <string>

#include "client/output/rows.h"
#include "client/results/chunks.h"
#include "client/results/json_members.h"
#include "client/spec/spec_file.h"
#include "heminode/status_macros.h"
#include "server/operations/jobs.h"
#include "server/operations/results.h"

namespace heminode::server::web {
namespace {

client::JsonMembers MembersBeforeRows(const v1::ReadTableRequest& request,
                                      const std::optional<v1::Job>& job,
                                      const v1::TableHeader& header) {
  client::JsonMembers members =
      job ? client::JobMembers(*job, header.name())
          : client::JsonMembers{{"spec", client::SpecJson(request.trees_of())}};
  client::AddNotes(header, members);
  return members;
}

}  // namespace

absl::Status ExportTable(operations::Backend& backend, const Caller& caller,
                         const v1::ExportTableRequest& request, Sink<std::string_view> write) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  const bool is_json = request.format() == "json";
  if (!is_json && request.format() != "csv") {
    return absl::InvalidArgumentError("the format must be csv or json");
  }
  // The job is read before its table, so that a table with missing rows is never called complete.
  std::optional<v1::Job> job;
  if (is_json && !request.request().has_trees_of()) {
    v1::GetJobRequest get;
    get.set_id(request.request().job_id());
    HEMINODE_ASSIGN_OR_RETURN(job, operations::GetJob(backend, caller, get));
  }
  v1::TableHeader header;
  std::unique_ptr<client::RowWriter> writer;
  const auto send = [&](const v1::TableChunk& chunk) {
    if (writer == nullptr) {
      header = chunk.header();
      writer = client::MakeRowWriter(
          is_json ? client::Format::kJson : client::Format::kCsv, client::ColumnsOf(header),
          is_json ? MembersBeforeRows(request.request(), job, header) : client::JsonMembers(),
          write);
    }
    return client::ForEachRow(header, chunk,
                              [&](const client::Row& row) { return writer->Write(row); });
  };
  const auto check_connected = [write] { return write(""); };
  HEMINODE_RETURN_IF_ERROR(
      operations::ReadTable(backend, caller, request.request(), {send, check_connected}));
  return writer == nullptr ? absl::InternalError("the table has no header") : writer->Finish();
}

}  // namespace heminode::server::web
