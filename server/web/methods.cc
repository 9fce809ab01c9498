#include "server/web/methods.h"

#include <map>
#include <memory>
#include <optional>
#include <utility>

#include "heminode/status_macros.h"
#include "server/operations/fit.h"
#include "server/operations/jobs.h"
#include "server/operations/results.h"
#include "server/operations/server_status.h"
#include "server/operations/specs.h"
#include "server/operations/tree_files.h"
#include "server/operations/trees.h"
#include "server/operations/uploads.h"
#include "server/operations/waveforms.h"
#include "server/web/http/reply_pipe.h"
#include "server/web/json.h"
#include "server/web/page/check_form.h"
#include "server/web/page/describe_form.h"
#include "server/web/page/describe_job.h"
#include "server/web/page/export_table.h"
#include "server/web/page/list_queue.h"

namespace heminode::server::web {
namespace {

using operations::Backend;

// An error before the first piece fails the call. A later one is the last line if `is_json_lines`,
// and otherwise breaks the connection.
absl::StatusOr<HttpReply> StreamedReply(Backend& backend, const Caller& caller,
                                        std::string content_type, bool is_json_lines,
                                        ReplyPipe::Producer producer) {
  const auto pipe = std::make_shared<ReplyPipe>(std::move(producer));
  HEMINODE_ASSIGN_OR_RETURN(std::optional<std::string> first, pipe->Next());
  auto next_piece = [&backend, caller, is_json_lines, pipe, first = std::move(first),
                     failed = false]() mutable -> absl::StatusOr<std::string> {
    if (first) return *std::exchange(first, std::nullopt);
    if (failed) return "";
    const absl::Status allowed = backend.authenticator.CheckNotRevoked(caller);
    absl::StatusOr<std::string> piece = allowed.ok() ? pipe->Next() : allowed;
    failed = !piece.ok();
    return failed && is_json_lines ? ErrorLine(piece.status()) : std::move(piece);
  };
  return HttpReply{.content_type = std::move(content_type), .next_piece = std::move(next_piece)};
}

template <typename Request, typename Reply>
Method JsonMethod(absl::StatusOr<Reply> (*operation)(Backend&, const Caller&, const Request&)) {
  return [operation](Backend& backend, const Caller& caller,
                     const std::string& json) -> absl::StatusOr<HttpReply> {
    Request request;
    HEMINODE_RETURN_IF_ERROR(ParseJson(json, request));
    HEMINODE_ASSIGN_OR_RETURN(const Reply reply, operation(backend, caller, request));
    return HttpReply{.content_type = "application/json", .body = JsonLine(reply)};
  };
}

template <typename Request, typename Reply>
Method JsonMethod(absl::Status (*operation)(Backend&, const Caller&, const Request&,
                                            operations::ReplyStream<Reply>)) {
  return [operation](Backend& backend, const Caller& caller,
                     const std::string& json) -> absl::StatusOr<HttpReply> {
    Request request;
    HEMINODE_RETURN_IF_ERROR(ParseJson(json, request));
    return StreamedReply(
        backend, caller, "application/x-ndjson", /*is_json_lines=*/true,
        [operation, &backend, caller, request = std::move(request)](Sink<std::string_view> write) {
          const auto send = [write](const Reply& reply) { return write(JsonLine(reply)); };
          const auto check_connected = [write] { return write(""); };
          return operation(backend, caller, request, {send, check_connected});
        });
  };
}

absl::StatusOr<HttpReply> CallExportTable(Backend& backend, const Caller& caller,
                                          const std::string& json) {
  v1::ExportTableRequest request;
  HEMINODE_RETURN_IF_ERROR(ParseJson(json, request));
  return StreamedReply(
      backend, caller, request.format() == "csv" ? "text/csv; charset=utf-8" : "application/json",
      /*is_json_lines=*/false, [&backend, caller, request](Sink<std::string_view> write) {
        return ExportTable(backend, caller, request, write);
      });
}

}  // namespace

const Method* FindMethod(const std::string& name) {
  static const auto& methods = *new std::map<std::string, Method>{
      {"CancelJob", JsonMethod(operations::CancelJob)},
      {"CheckForm", JsonMethod(CheckForm)},
      {"DeleteJob", JsonMethod(operations::DeleteJob)},
      {"DescribeForm", JsonMethod(DescribeForm)},
      {"DescribeJob", JsonMethod(DescribeJob)},
      {"EnumerateTrees", JsonMethod(operations::EnumerateTrees)},
      {"EstimateJob", JsonMethod(operations::EstimateJob)},
      {"ExportTable", CallExportTable},
      {"FitEnsemble", JsonMethod(operations::FitEnsemble)},
      {"FormatTree", JsonMethod(operations::FormatTree)},
      {"GetJob", JsonMethod(operations::GetJob)},
      {"GetServerStatus", JsonMethod(operations::GetServerStatus)},
      {"ListJobs", JsonMethod(operations::ListJobs)},
      {"ListParameters", JsonMethod(operations::ListParameters)},
      {"ListQueue", JsonMethod(ListQueue)},
      {"ListResults", JsonMethod(operations::ListResults)},
      {"ListSummaries", JsonMethod(operations::ListSummaries)},
      {"MergeSpec", JsonMethod(operations::MergeSpec)},
      {"ParseTree", JsonMethod(operations::ParseTree)},
      {"ReadTable", JsonMethod(operations::ReadTable)},
      {"ReadTree", JsonMethod(operations::ReadTree)},
      {"ReadTrees", JsonMethod(operations::ReadTrees)},
      {"ReadWaveform", JsonMethod(operations::ReadWaveform)},
      {"SelectTreeFiles", JsonMethod(operations::SelectTreeFiles)},
      {"StreamHistograms", JsonMethod(operations::StreamHistograms)},
      {"StreamSpikes", JsonMethod(operations::StreamSpikes)},
      {"StreamTrace", JsonMethod(operations::StreamTrace)},
      {"SubmitJob", JsonMethod(operations::SubmitJob)},
      {"UploadSpecPart", JsonMethod(operations::UploadSpecPart)},
  };
  const auto found = methods.find(name);
  return found == methods.end() ? nullptr : &found->second;
}

}  // namespace heminode::server::web
