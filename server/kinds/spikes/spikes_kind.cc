#include "server/kinds/spikes/spikes_kind.h"

#include <array>
#include <utility>

#include "absl/strings/str_format.h"
#include "heminode/status_macros.h"
#include "server/kinds/spikes/histogram.h"
#include "server/planning/limits.h"
#include "server/tables/recording_table.h"

namespace heminode::server {
namespace {

absl::Status WriteSpikesTable(JobResults& job, const v1::ReadTableRequest& /*request*/,
                              TableWriter& writer) {
  const std::vector<Column> columns = {
      {"trial", v1::COLUMN_TYPE_INT64},
      {"time_ms", v1::COLUMN_TYPE_DOUBLE, "ms", v1::COLUMN_STYLE_FIXED},
      {.name = "trial_duration_ms", .unit = "ms", .place = v1::COLUMN_PLACE_DATA_ONLY}};
  const auto write_spikes = [&writer](const StoredSpikes& spikes) {
    for (const double time_ms : spikes.times_ms) {
      HEMINODE_RETURN_IF_ERROR(
          writer.AddRow(std::array<Cell, 3>{spikes.trial, time_ms, spikes.trial_duration_ms}));
    }
    return absl::OkStatus();
  };
  return WriteRecordingTable(job, columns, writer,
                             [&](int64_t unit) { return job.VisitSpikes(unit, write_spikes); });
}

}  // namespace

absl::StatusOr<UnitMaker> SpikesKind::Prepare(const v1::JobSpec& /*spec*/,
                                              const TreeSets& /*trees*/) const {
  return UnitMaker([](const UnitInput& input) -> absl::StatusOr<WorkPtr> {
    HEMINODE_ASSIGN_OR_RETURN(FiringRequest request, RequestFor(input));
    request.recording.spikes = true;
    return MakeFiringWork(std::move(request));
  });
}

absl::Status SpikesKind::CheckLimits(const v1::JobSpec& spec, int64_t units) const {
  const double seconds = MostMeasuredSeconds(spec, units);
  if (seconds <= kMaxSpikeRecordS) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrFormat(
      "the job would keep the spikes of up to %.3g s, and the limit is %.0f s; use a shorter %s, "
      "or fewer trees and points",
      seconds, kMaxSpikeRecordS,
      spec.parameters().precision().empty() ? "--duration" : "--max-duration"));
}

std::vector<Table> SpikesKind::Tables(const v1::JobSpec& spec) const {
  return WithFiringTables(spec, {{"spikes", WriteSpikesTable}, {"histogram", WriteHistogramTable}});
}

}  // namespace heminode::server
