#include <cstdint>
#include <filesystem>
#include <string>
#include <system_error>

#include "absl/strings/str_cat.h"
#include "client/connection/connection.h"
#include "client/connection/interrupt.h"
#include "client/flags/numbers.h"
#include "client/interface/format_flag.h"
#include "client/output/console.h"
#include "client/output/private_file.h"
#include "client/output/text.h"
#include "heminode/status_macros.h"
#include "heminode/v1/admin.pb.h"

namespace heminode::client {
namespace {

absl::Status RunBackup(const Arguments& arguments) {
  const std::string& path = arguments.operands[0];
  if (std::error_code ignored; std::filesystem::exists(path, ignored)) {
    return absl::AlreadyExistsError(absl::StrCat(path, " exists; name a new file"));
  }
  HEMINODE_ASSIGN_OR_RETURN(Connection connection, Connection::Open(arguments));
  const DeferredInterrupt interrupt;  // Ctrl-C must not leave an incomplete file.
  int64_t bytes = 0;
  HEMINODE_RETURN_IF_ERROR(WritePrivateFile(path, [&](const Sink& sink) {
    return connection.Stream<v1::BackupChunk>(
        v1::StreamBackupRequest(),
        [&](const v1::BackupChunk& chunk) {
          bytes += std::ssize(chunk.data());
          return sink(chunk.data());
        },
        OnLoss::kFail);
  }));
  Tell(absl::StrCat("Wrote ", Counted(bytes, "byte"), " to ", path, "."));
  return absl::OkStatus();
}

absl::Status RunDeleteOldJobs(const Arguments& arguments) {
  const std::optional<std::string> age = arguments.Value("older-than");
  if (!age) return absl::InvalidArgumentError("say which jobs: --older-than DAYS");
  HEMINODE_ASSIGN_OR_RETURN(const double days, AboutFlag("older-than", ParseNumber(*age)));
  v1::DeleteOldJobsRequest request;
  request.set_older_than_days(days);
  HEMINODE_ASSIGN_OR_RETURN(Connection connection, Connection::Open(arguments));
  HEMINODE_ASSIGN_OR_RETURN(const v1::DeleteOldJobsResponse reply,
                            connection.Call<v1::DeleteOldJobsResponse>(request));
  return WriteRecord(ChosenFormat(arguments), {{{"deleted_jobs"}, reply.deleted_jobs()}});
}

absl::Status RunPruneCache(const Arguments& arguments) {
  constexpr int64_t kMegabyte = 1'000'000;
  v1::PruneCacheRequest request;
  if (const std::optional<std::string> age = arguments.Value("unused-for")) {
    HEMINODE_ASSIGN_OR_RETURN(const double days, AboutFlag("unused-for", ParseNumber(*age)));
    request.set_unused_for_days(days);
  }
  if (const std::optional<std::string> size = arguments.Value("max-mb")) {
    HEMINODE_ASSIGN_OR_RETURN(const int64_t megabytes,
                              AboutFlag("max-mb", ParseInteger(*size, 0, INT64_MAX / kMegabyte)));
    request.set_max_bytes(megabytes * kMegabyte);
  }
  HEMINODE_ASSIGN_OR_RETURN(Connection connection, Connection::Open(arguments));
  HEMINODE_ASSIGN_OR_RETURN(const v1::PruneCacheResponse reply,
                            connection.Call<v1::PruneCacheResponse>(request));
  return WriteRecord(ChosenFormat(arguments), {{{"deleted_entries"}, reply.deleted_entries()},
                                               {{"deleted_bytes"}, reply.deleted_bytes()}});
}

}  // namespace

Command BackupCommand() {
  return {.name = "admin backup",
          .summary = "Copy the server's jobs, cache and members to a local file",
          .details =
              "The server keeps working during the copy. To restore the backup, run "
              "`heminode-server restore FILE`.",
          .operands = {"FILE", 1, 1},
          .flags = ConnectionFlags(),
          .examples = {"heminode admin backup monday.db"},
          .run = RunBackup};
}

Command DeleteOldJobsCommand() {
  return {.name = "admin delete-jobs",
          .summary = "Delete everyone's old jobs",
          .details = "Queued jobs, running jobs and the cache are kept.",
          .flags = JoinFlags(
              {{{"older-than", "DAYS", "Jobs that ended at least this long ago"}, FormatFlag()},
               ConnectionFlags()}),
          .examples = {"heminode admin delete-jobs --older-than 180"},
          .run = RunDeleteOldJobs};
}

Command PruneCacheCommand() {
  return {
      .name = "admin prune",
      .summary = "Delete entries from the cache",
      .details = "Every job keeps its results, spikes and traces.",
      .flags =
          JoinFlags({{{"unused-for", "DAYS", "Entries that no job has used for this long"},
                      {"max-mb", "MB",
                       "The least recently used entries, until the cache is no larger than this"},
                      FormatFlag()},
                     ConnectionFlags()}),
      .examples = {"heminode admin prune --unused-for 365", "heminode admin prune --max-mb 500"},
      .run = RunPruneCache};
}

}  // namespace heminode::client
