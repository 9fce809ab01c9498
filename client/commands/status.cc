#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/connection/connection.h"
#include "client/interface/format_flag.h"
#include "client/output/rows.h"
#include "client/output/text.h"
#include "heminode/status_macros.h"
#include "heminode/v1/service.pb.h"

namespace heminode::client {
namespace {

Cell HitRate(const v1::ServerStatus& status) {
  const double look_ups = status.cache_hits() + status.cache_misses();
  return look_ups > 0 ? Cell(status.cache_hits() / look_ups) : Cell();
}

absl::Status PrintStatusAsText(const std::string& server, const v1::ServerStatus& status) {
  const Cell hit_rate = HitRate(status);
  const double* share = std::get_if<double>(&hit_rate);
  std::vector<std::pair<Column, Cell>> lines = {
      {{"server"},
       absl::StrFormat("%s, version %s, engine %d, up %s", server, status.version(),
                       status.engine_version(), FormatDuration(status.uptime_s()))},
      {{"you are"}, status.user()},
      {{"queue"},
       absl::StrFormat("%s running, %s queued, %s to do", Counted(status.running_jobs(), "job"),
                       Counted(status.queued_jobs()), Counted(status.pending_units(), "unit"))},
      {{"cores"},
       absl::StrFormat("%d of %d busy, %s", status.busy_threads(), status.threads(),
                       status.vector_target())},
      {{"cache size"},
       absl::StrFormat("%s, %.1f MB", Counted(status.cache_entries(), "result"),
                       status.cache_bytes() / 1e6)},
      {{"hit rate"},
       share == nullptr
           ? "no look-ups yet"
           : absl::StrFormat("%.1f%% (%s cached, %s simulated)", 100 * *share,
                             Counted(status.cache_hits(), "unit"), Counted(status.cache_misses()))},
      {{"CPU time"},
       absl::StrFormat("%s spent, %s saved", FormatDuration(status.spent_core_s()),
                       FormatDuration(status.saved_core_s()))}};
  if (!status.storage_error().empty()) lines.push_back({{"storage error"}, status.storage_error()});
  for (const std::string& warning : status.warnings()) lines.push_back({{"warning"}, warning});
  return WriteRecord(Format::kTable, lines);
}

absl::Status ShowStatus(const Arguments& arguments) {
  HEMINODE_ASSIGN_OR_RETURN(Connection connection, Connection::Open(arguments));
  HEMINODE_ASSIGN_OR_RETURN(const auto status,
                            connection.Call<v1::ServerStatus>(v1::GetServerStatusRequest()));
  const std::string server = connection.is_private() ? "private" : connection.endpoint().server;
  const Format format = ChosenFormat(arguments);
  if (format == Format::kTable) return PrintStatusAsText(server, status);
  return WriteRecord(format, {{{"server"}, server},
                              {{"version"}, status.version()},
                              {{"engine_version"}, int64_t{status.engine_version()}},
                              {{"vector_target"}, status.vector_target()},
                              {{"uptime_s"}, status.uptime_s()},
                              {{"user"}, status.user()},
                              {{"threads"}, int64_t{status.threads()}},
                              {{"busy_threads"}, int64_t{status.busy_threads()}},
                              {{"queued_jobs"}, status.queued_jobs()},
                              {{"running_jobs"}, status.running_jobs()},
                              {{"pending_units"}, status.pending_units()},
                              {{"cache_entries"}, status.cache_entries()},
                              {{"cache_bytes"}, status.cache_bytes()},
                              {{"cache_hits"}, status.cache_hits()},
                              {{"cache_misses"}, status.cache_misses()},
                              {{"hit_rate"}, HitRate(status)},
                              {{"spent_core_s"}, status.spent_core_s()},
                              {{"saved_core_s"}, status.saved_core_s()},
                              {{"storage_error"}, status.storage_error()},
                              {{"warnings"}, absl::StrJoin(status.warnings(), " ")}});
}

}  // namespace

Command StatusCommand() {
  return {.name = "status",
          .summary = "Show the server's queue, cores and cache",
          .flags = JoinFlags({{FormatFlag()}, ConnectionFlags()}),
          .examples = {"heminode status", "heminode status --format json"},
          .run = ShowStatus};
}

}  // namespace heminode::client
